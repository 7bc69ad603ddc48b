#include "solvers/cuts.h"

#include <algorithm>
#include <cmath>

#include "solvers/energy.h"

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
      held_(field.lattice.n_pixels()) {}

bool Cuts::improve(const Potentials& potentials, const int most_rounds) {
  if (solve(potentials)) return true;
  expand(potentials, most_rounds);
  return false;
}

bool Cuts::solve(const Potentials& potentials) {
  if (field_.n_labels == 1) return true;
  if (field_.n_labels > 2 || !align(potentials)) return false;
  note_own_terms(potentials);
  move(potentials, [](const Label label) { return 1 - label; });
  return true;
}

Index Cuts::expand(const Potentials& potentials, const int most_rounds) {
  const int n_labels = field_.n_labels;
  note_own_terms(potentials);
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
  note_own_terms(potentials);
  const int last = field_.n_labels - 1;
  return move(potentials, [=](const Label label) { return std::clamp(label + step, 0, last); });
}

// Each free pixel keeps its label or takes offer(label), whichever is best for the whole field.
template <class Offer>
Index Cuts::move(const Potentials& potentials, Offer offer) {
  const Lattice& lattice = field_.lattice;
  runtime_.for_stretches(lattice.n_pixels(), 3, [&](const Index begin, const Index end) {
    const Energy energy(field_, potentials);
    lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
      const bool is_free = field_.is_free(site);
      const Label label =
          is_free ? static_cast<Label>(offer(field_.labels[site])) : field_.labels[site];
      flow_.set_gain(site, is_free ? understated(energy.own(pixel, label) - held_[pixel]) : 0);
      offers_[site] = label;
    });
  });
  const auto n_links = static_cast<int>(lattice.links().size());
  runtime_.for_stretches(lattice.n_pixels(), 3.0 * n_links, [&](Index begin, Index end) {
    for (int link = 0; link < n_links; ++link) set_edges(potentials, link, begin, end);
  });
  flow_.solve(runtime_);

  Index moved = 0;
  const Energy energy(field_, potentials);
  lattice.for_pixels(0, lattice.n_pixels(), [&](const Index pixel, const Index site) {
    if (!flow_.is_chosen(site) || field_.labels[site] == offers_[site]) return;
    ++moved;
    field_.labels[site] = offers_[site];
    held_[pixel] = energy.own(pixel, offers_[site]);
  });
  field_.refresh_ghosts();
  return moved;
}

// They lie scattered over the labels' layers, so that reading them for each move would be slow.
void Cuts::note_own_terms(const Potentials& potentials) {
  const Energy energy(field_, potentials);
  field_.lattice.for_pixels(0, field_.lattice.n_pixels(), [&](const Index pixel, const Index site) {
    if (field_.is_free(site)) held_[pixel] = energy.own(pixel, field_.labels[site]);
  });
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
  field_.lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
    const Index partner = flow_.neighbour(site, 2 * link);
    if (labels[site] == outside || labels[partner] == outside) return;
    const double weight = energy.weight(pixel, position);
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
  });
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
