#include "solvers/cuts.h"

#include <algorithm>
#include <cmath>

#include "solvers/open_sites.h"
#include "solvers/persistency.h"

namespace mrf2d {
namespace {

template <class Value>
Value understated(const Value gain) {
  return unfused(gain) - unfused(Energy::rounding * (gain > -gain ? gain : -gain));
}

}  // namespace

Cuts::Cuts(Field& field, Runtime& runtime)
    : field_(field),
      runtime_(runtime),
      flow_(field),
      offers_(field.labels),
      pixels_(field.lattice.n_sites()) {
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
  move_all(potentials, [](Index, const Label label) { return 1 - label; });
  return true;
}

// Each group of open sites takes only the rounds that it needs, and while it is in the cache.
void Cuts::expand(const Potentials& potentials, const int most_rounds) {
  const int n_labels = field_.n_labels;
  const Energy energy(field_, potentials);
  OpenSites open(settle(energy), field_, energy, flow_, pixels_.data());
  Index begin = 0;
  Index reported = 0;
  for (const Index end : open.split(runtime_)) {
    open.review(open.sites() + begin, end - begin, runtime_);
    int spent = 0;  // labels in a row that have no more to gain
    for (Index turn = 0; turn < Index{most_rounds} * n_labels && spent < n_labels; ++turn) {
      const auto label = static_cast<int>(turn % n_labels);
      find_movers(open.sites() + begin, open.sites() + end, [&](const Index site, const Label own) {
        return own + int(open.may_gain(site, label)) * (label - own);
      });
      spent = move(energy) > 0 ? 1 : spent + 1;
      open.review(movers_.data(), Index(movers_.size()), runtime_);
      for (; reported <= turn; ++reported) runtime_.finish_step();
    }
    begin = end;
  }
  field_.refresh_ghosts();
}

Index Cuts::shift(const Potentials& potentials, const int step) {
  const int last = field_.n_labels - 1;
  return move_all(potentials,
                  [=](Index, Label label) { return std::clamp(label + step, 0, last); });
}

void Cuts::fuse(const Potentials& potentials, const Field& other) {
  move_all(potentials, [&](const Index site, Label) { return other.labels[site]; });
}

// Gives the open sites.
LargeVector<Site> Cuts::settle(const Energy& energy) {
  LargeVector<Site> open = settle_sure_sites(field_, energy, runtime_);
  std::copy(field_.labels.begin(), field_.labels.end(), offers_.begin());
  return open;
}

// One move, in which each free pixel may take offer(site, its label).
template <class Offer>
Index Cuts::move_all(const Potentials& potentials, Offer offer) {
  const Energy energy(field_, potentials);
  movers_ = settle(energy);
  find_movers(movers_.data(), movers_.data() + movers_.size(), offer);
  const Index moved = move(energy);
  field_.refresh_ghosts();
  return moved;
}

// Lists the sites for which offer(site, its label) is another label. They may be the last list.
template <class Offer>
void Cuts::find_movers(const Site* begin, const Site* end, Offer offer) {
  movers_.resize(end - begin);
  Index n_movers = 0;
  for (const Site* at = begin; at < end; ++at) {
    const Site site = *at;
    const Label own = field_.labels[site];
    const auto label = static_cast<Label>(offer(site, own));
    offers_[site] = label;
    movers_[n_movers] = site;
    n_movers += Index(label != own);
  }
  movers_.resize(n_movers);
  runtime_.spend(2.0 * double(end - begin));
}

// Each mover keeps its label or takes its offer, whichever is best for the whole field. Returns how
// many took it.
Index Cuts::move(const Energy& energy) {
  if (movers_.empty()) return 0;
  flow_.cover(movers_.front(), movers_.back());
  const Energy terms = energy;
  for (const Site site : movers_) {
    const Index pixel = pixels_[site];
    flow_.set_gain(site, understated(terms.own_gain(pixel, field_.labels[site], offers_[site])));
  }
  const auto n_links = static_cast<int>(field_.lattice.links().size());
  runtime_.for_stretches(Index(movers_.size()), 3.0 * n_links, [&](Index begin, Index end) {
    for (int link = 0; link < n_links; ++link) set_edges(energy, link, begin, end);
  });
  flow_.solve(movers_, runtime_);

  Label* labels = field_.labels.data();
  Label* offers = offers_.data();
  Index moved = 0;
  for (const Site site : movers_) {
    const int takes = int(flow_.take(site));
    movers_[moved] = site;
    moved += takes;
    offers[site] = labels[site] += takes * (offers[site] - labels[site]);
  }
  movers_.resize(moved);
  return moved;
}

// A pair's potential is a gain for each pixel that moves, less a cost if only one does. A cost
// below 0 is dropped. That can only understate a move's worth, so no move does harm.
void Cuts::set_edges(const Energy& terms, const int link, const Index begin, const Index end) {
  const Energy energy = terms;  // a copy, which no store can be thought to change
  const int position = field_.lattice.links()[link].position;
  const Label* labels = field_.labels.data();
  const Label* offers = offers_.data();
  const Label outside = field_.outside;
  // The first site of each pair. To list them spares a branch that could not be predicted.
  std::array<Site, 2 * Runtime::stretch> firsts;  // NOLINT(*-member-init): written before read
  Index n_pairs = 0;
  for (Index i = begin; i < end; ++i) {
    const Index behind = flow_.neighbour(movers_[i], 2 * link + 1);
    firsts[n_pairs] = Site(behind);
    n_pairs += Index(offers[behind] == labels[behind]);
    firsts[n_pairs++] = movers_[i];
  }
  for (Index i = 0; i < n_pairs; ++i) {
    const Index site = firsts[i];
    const Index partner = flow_.neighbour(site, 2 * link);
    if (labels[site] == outside || labels[partner] == outside) {
      flow_.set_edge(site, 2 * link, partner, 0);
      continue;
    }
    const double half = energy.weight(pixels_[site], position) / 2;
    const auto pair = [&](const Label a, const Label b) { return energy.pair(a, b, position); };
    const double neither = pair(labels[site], labels[partner]);
    const double both = pair(offers[site], offers[partner]);
    const Pair alone{pair(offers[site], labels[partner]), pair(labels[site], offers[partner])};
    const Pair leading = alone - neither;
    const Pair following = both - Pair{alone[1], alone[0]};
    const double cost = half * (following[1] - leading[1]);
    const Pair gains = understated(half * (leading + following));
    flow_.add_gain(site, gains[0]);
    flow_.add_gain(partner, gains[1]);
    flow_.set_edge(site, 2 * link, partner, std::max(cost, 0.0));
    if (cost >= 0) continue;
    const double size =
        std::abs(neither) + std::abs(alone[0]) + std::abs(alone[1]) + std::abs(both);
    has_approximated_ |= cost < -Energy::rounding * std::abs(2 * half) * size;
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
