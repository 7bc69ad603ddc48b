#include "solvers/cuts.h"

#include <algorithm>
#include <cmath>

namespace mrf2d {
namespace {

// A gain must pass this share of its terms, or rounding could move pixels to and fro for ever.
constexpr double rounding = 0x1p-46;

double understated(const double gain) { return gain - rounding * std::abs(gain); }

}  // namespace

Cuts::Cuts(Field& field, Runtime& runtime)
    : field_(field),
      runtime_(runtime),
      flow_(field),
      offers_(field.labels),
      pixels_(field.lattice.n_sites()),
      held_(field.lattice.n_sites()) {
  field.lattice.for_pixels(0, field.lattice.n_pixels(), [&](const Index pixel, const Index site) {
    pixels_[site] = Site(pixel);
  });
}

bool Cuts::improve(const Potentials& potentials, const int most_rounds) {
  if (solve(potentials)) return true;
  expand(potentials, most_rounds);
  return false;
}

bool Cuts::solve(const Potentials& potentials) {
  if (field_.n_labels == 1) return true;
  if (field_.n_labels > 2 || !align(potentials)) return false;
  note_terms(potentials);
  move(potentials, [](const Label label) { return 1 - label; });
  return true;
}

Index Cuts::expand(const Potentials& potentials, const int most_rounds) {
  const int n_labels = field_.n_labels;
  note_terms(potentials);
  Index changes = 0;
  int settled = 0;  // labels in a row that have no more to gain
  for (Index turn = 0; turn < Index{most_rounds} * n_labels && settled < n_labels; ++turn) {
    const auto label = static_cast<int>(turn % n_labels);
    const Index moved = move(potentials, [label](Label) { return label; });
    settled = moved > 0 ? 1 : settled + 1;
    changes += moved;
    runtime_.finish_step();
  }
  return changes;
}

Index Cuts::shift(const Potentials& potentials, const int step) {
  note_terms(potentials);
  const int last = field_.n_labels - 1;
  return move(potentials, [=](const Label label) { return std::clamp(label + step, 0, last); });
}

// Each free pixel keeps its label or takes offer(label), whichever is best for the whole field.
template <class Offer>
Index Cuts::move(const Potentials& potentials, Offer offer) {
  // Under a weak prior few sites are in doubt, and to find them costs far less than to cut.
  for (Index before = find_movers(potentials, offer); 4 * Index(movers_.size()) < 3 * before;) {
    before = Index(movers_.size());
    drop_hopeless(potentials);
  }
  const Energy energy(field_, potentials);
  for (const Site site : movers_) {
    flow_.set_gain(site, understated(energy.own(pixels_[site], offers_[site]) - held_[site]));
  }
  const auto n_links = static_cast<int>(field_.lattice.links().size());
  runtime_.for_stretches(Index(movers_.size()), 3.0 * n_links, [&](Index begin, Index end) {
    for (int link = 0; link < n_links; ++link) set_edges(potentials, link, begin, end);
  });
  flow_.solve(movers_, runtime_);

  Index moved = 0;
  for (const Site site : movers_) {
    if (flow_.take(site)) {
      ++moved;
      field_.labels[site] = offers_[site];
      held_[site] = energy.own(pixels_[site], offers_[site]);
    }
    offers_[site] = field_.labels[site];
  }
  field_.refresh_ghosts();
  return moved;
}

// Lists the sites whose pairs could make up for the offer, and tells how many were offered a
// change.
template <class Offer>
Index Cuts::find_movers(const Potentials& potentials, Offer offer) {
  const Lattice& lattice = field_.lattice;
  movers_.resize(lattice.n_pixels());
  const double* reach = reach_.empty() ? nullptr : reach_.data();
  Index n_movers = 0;
  Index n_offered = 0;
  runtime_.for_stretches(lattice.n_pixels(), 3, [&](const Index begin, const Index end) {
    const Energy energy(field_, potentials);
    lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
      if (!field_.is_free(site)) return;
      const Label own = field_.labels[site];
      const auto label = static_cast<Label>(offer(own));
      const bool in_reach =
          reach == nullptr || energy.own(pixel, label) - held_[site] + reach[site] >= 0;
      const int may_move = int(label != own) & int(in_reach);
      offers_[site] = static_cast<Label>(own + may_move * (label - own));
      movers_[n_movers] = Site(site);
      n_movers += may_move;
      n_offered += int(label != own);
    });
  });
  movers_.resize(n_movers);
  return n_offered;
}

// Drops the movers that would lose even if each neighbour did what suits them best.
void Cuts::drop_hopeless(const Potentials& potentials) {
  const Energy energy(field_, potentials);
  const std::vector<Link>& links = field_.lattice.links();
  const Label* labels = field_.labels.data();
  Label* offers = offers_.data();
  const Label outside = field_.outside;
  std::size_t kept = 0;
  for (const Site site : movers_) {
    const Label own = labels[site];
    const Label offer = offers[site];
    double best = energy.own(pixels_[site], offer) - held_[site];
    for (int link = 0; link < int(links.size()); ++link) {
      const int r = links[link].position;
      const auto add = [&](const Index other, const Index first, const auto pair) {
        if (labels[other] == outside) return;
        const double weight = energy.weight(pixels_[first], r);
        best += std::max(unfused(weight * (pair(offer, labels[other]) - pair(own, labels[other]))),
                         unfused(weight * (pair(offer, offers[other]) - pair(own, offers[other]))));
      };
      const Index behind = flow_.neighbour(site, 2 * link + 1);
      add(flow_.neighbour(site, 2 * link), site,
          [&](Label a, Label b) { return energy.pair(a, b, r); });
      add(behind, behind, [&](Label a, Label b) { return energy.pair(b, a, r); });
    }
    const int may_move = int(best >= 0);
    offers[site] = static_cast<Label>(own + may_move * (offer - own));
    movers_[kept] = site;
    kept += may_move;
  }
  runtime_.spend(4.0 * double(movers_.size() * links.size()));
  movers_.resize(kept);
}

// Site terms lie scattered over the labels' layers, so reading them for each move would be slow.
void Cuts::note_terms(const Potentials& potentials) {
  const Lattice& lattice = field_.lattice;
  const Energy energy(field_, potentials);
  std::copy(field_.labels.begin(), field_.labels.end(), offers_.begin());
  lattice.for_pixels(0, lattice.n_pixels(), [&](const Index pixel, const Index site) {
    if (field_.is_free(site)) held_[site] = energy.own(pixel, field_.labels[site]);
  });
  // With two labels one move does it all, and to sift its sites would not pay.
  if (field_.n_labels <= 2) return;
  reach_.assign(lattice.n_sites(), 0);
  for (int link = 0; link < lattice.n_neighbours() / 2; ++link) {
    const int position = lattice.links()[link].position;
    const double range = energy.pair_range(position);
    lattice.for_pixels(0, lattice.n_pixels(), [&](const Index pixel, const Index site) {
      const Index partner = flow_.neighbour(site, 2 * link);
      if (offers_[site] == field_.outside || offers_[partner] == field_.outside) return;
      const double most = unfused(std::abs(energy.weight(pixel, position)) * range);
      reach_[site] += most;
      reach_[partner] += most;
    });
    runtime_.spend(2.0 * double(lattice.n_pixels()));
  }
}

// A pair's potential is a gain for each pixel that moves, less a cost if only one does. A cost
// below 0 is dropped. That can only understate a move's worth, so no move does harm.
void Cuts::set_edges(const Potentials& potentials, const int link, const Index begin,
                     const Index end) {
  const Energy energy(field_, potentials);
  const int position = field_.lattice.links()[link].position;
  const Label* labels = field_.labels.data();
  const Label* offers = offers_.data();
  const Label outside = field_.outside;
  const auto set_pair = [&](const Index site, const Index partner) __attribute__((always_inline)) {
    const double weight = energy.weight(pixels_[site], position);
    const double neither = energy.pair(labels[site], labels[partner], position);
    const double first = energy.pair(offers[site], labels[partner], position);
    const double second = energy.pair(labels[site], offers[partner], position);
    const double both = energy.pair(offers[site], offers[partner], position);
    const double cost = weight * ((neither - second) + (both - first)) / 2;
    const double gain = weight * ((first - neither) + (both - second)) / 2;
    const double partner_gain = weight * ((second - neither) + (both - first)) / 2;
    flow_.add_gain(site, understated(gain));
    flow_.add_gain(partner, understated(partner_gain));
    flow_.set_edge(site, 2 * link, partner, std::max(cost, 0.0));
    if (cost >= 0) return;
    const double size = std::abs(neither) + std::abs(first) + std::abs(second) + std::abs(both);
    has_approximated_ |= cost < -rounding * std::abs(weight) * size;
  };
  for (Index i = begin; i < end; ++i) {
    const Index site = movers_[i];
    const Index ahead = flow_.neighbour(site, 2 * link);
    const Index behind = flow_.neighbour(site, 2 * link + 1);
    if (labels[ahead] != outside) set_pair(site, ahead);
    if (labels[behind] != outside && offers[behind] == labels[behind]) set_pair(behind, site);
  }
}

// Gives free pixels equal labels where they attract and unequal ones where they repel, if it can.
// From there, a cut expresses every choice of pixels to flip.
bool Cuts::align(const Potentials& potentials) {
  const Lattice& lattice = field_.lattice;
  const Energy energy(field_, potentials);
  const auto attraction = [&](const Index pixel, const int link) {
    const int r = lattice.links()[link].position;
    return energy.weight(pixel, r) * ((energy.pair(0, 0, r) - energy.pair(0, 1, r)) +
                                      (energy.pair(1, 1, r) - energy.pair(1, 0, r)));
  };
  bool repels = false;
  const Index n_weights = potentials.pair_weights == nullptr ? 1 : lattice.n_pixels();
  for (int link = 0; link < lattice.n_neighbours() / 2; ++link) {
    for (Index pixel = 0; pixel < n_weights; ++pixel) repels |= attraction(pixel, link) < 0;
  }

  constexpr Label unseen = 2;
  std::fill(offers_.begin(), offers_.end(), repels ? unseen : 0);
  std::vector<Index> reached;
  for (Index seed = 0; repels && seed < lattice.n_pixels(); ++seed) {
    const Index start = lattice.site_of(seed);
    if (!field_.is_free(start) || offers_[start] != unseen) continue;
    offers_[start] = 0;
    for (reached.push_back(start); !reached.empty(); runtime_.spend(10 * lattice.n_neighbours())) {
      const Index site = reached.back();
      reached.pop_back();
      for (int d = 0; d < lattice.n_neighbours(); ++d) {
        const Index other = flow_.neighbour(site, d);
        if (!field_.is_free(other)) continue;
        const double pull = attraction(lattice.pixel_of(d % 2 == 0 ? site : other), d / 2);
        const Label wanted = pull > 0 ? offers_[site] : 1 - offers_[site];
        if (pull == 0 || offers_[other] == wanted) continue;
        if (offers_[other] != unseen) return false;
        offers_[other] = wanted;
        reached.push_back(other);
      }
    }
  }
  lattice.for_pixels(0, lattice.n_pixels(), [&](Index, const Index site) {
    if (field_.is_free(site)) field_.labels[site] = offers_[site];
  });
  return true;
}

}  // namespace mrf2d
