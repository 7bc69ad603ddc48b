#include "solvers/open_sites.h"

#include <algorithm>
#include <cmath>

namespace mrf2d {
namespace {

// Of the pixels. If more are open most hang together, and a search for groups is wasted.
constexpr double most_split = 0.35;
// Sites. Larger groups share the cost of starting a cut, and repeat moves that few of them need.
constexpr Index least_group = 32;
// Sites whose terms are asked for ahead. More hide a slower memory, and crowd the cache.
constexpr Index prefetched = 16;
// Under a strong prior nearly every label is in reach. If that share is, at the first sites of a
// stretch, the rest are offered all: a lower share spares reviews, and makes larger cuts.
constexpr double most_rivals = 0.93;
constexpr Index trial_sites = 64;

}  // namespace

OpenSites::OpenSites(LargeVector<Site> sites, const Field& field, const Energy& energy,
                     const MaxFlow& graph, const Site* pixels)
    : sites_(std::move(sites)),
      field_(field),
      energy_(energy),
      graph_(graph),
      pixels_(pixels),
      n_sites_(field.lattice.n_sites()),
      is_open_(n_sites_),
      rivals_((field.n_labels + 7) / 8 * n_sites_) {
  for (const Site site : sites_) is_open_[site] = 1;
  for (const Link& link : field.lattice.links())
    ranges_.push_back(energy.pair_range(link.position));
}

std::vector<Index> OpenSites::split(Runtime& runtime) {
  const auto n_open = Index(sites_.size());
  if (n_open == 0) return {};
  if (double(n_open) > most_split * double(field_.lattice.n_pixels())) return {n_open};
  LargeVector<std::uint8_t> waits = is_open_;
  LargeVector<Site> sorted(n_open + 1);
  Index size = 0;
  const auto reach = [&](const Index site) {
    sorted[size] = Site(site);
    size += std::exchange(waits[site], 0);
  };
  const int n_neighbours = field_.lattice.n_neighbours();
  std::vector<Index> ends;
  for (Index seed = 0, begin = 0; begin < n_open; ++seed) {
    Index next = size;
    for (reach(sites_[seed]); next < size; ++next, runtime.spend(5.0 * n_neighbours)) {
      for (int d = 0; d < n_neighbours; ++d) reach(graph_.neighbour(sorted[next], d));
    }
    if (size - begin < least_group && size < n_open) continue;
    std::sort(&sorted[begin], &sorted[size]);
    ends.push_back(begin = size);
  }
  sites_.assign(sorted.begin(), sorted.end() - 1);
  return ends;
}

void OpenSites::review(const Site* sites, const Index count, Runtime& runtime) {
  const int n_labels = field_.n_labels;
  const auto review_all = [&](const Index begin, const Index end) {
    Index n_rivals = 0;
    for (Index i = begin - prefetched; i < end; ++i) {
      if (i + prefetched < end) {
        energy_.prefetch(pixels_[sites[i + prefetched]], field_.lattice.n_positions());
      }
      if (i >= begin) n_rivals += review(sites[i]);
    }
    return double(n_rivals);
  };
  const double cost = n_labels * (2.0 + field_.lattice.n_neighbours());
  runtime.for_stretches(count, cost, [&](const Index begin, const Index end) {
    const Index rest = std::min(begin + trial_sites, end);
    if (review_all(begin, rest) < most_rivals * double(n_labels * trial_sites)) {
      review_all(rest, end);
      return;
    }
    for (int first = 0; first < n_labels; first += 8) {
      for (Index i = rest; i < end; ++i) rivals_[first / 8 * n_sites_ + sites[i]] = 0xFF;
    }
  });
}

// Tells how many labels are in reach.
int OpenSites::review(const Index site) {
  const Energy energy = energy_;
  const int n_labels = field_.n_labels;
  const Index pixel = pixels_[site];
  const Label own = field_.labels[site];
  Weights gains;  // NOLINT(*-member-init): written before it is read
  for (int k = 0; k < n_labels; ++k) gains[k] = energy.own_gain(pixel, own, k);
  double reach = 0;
  for (int d = 0; d < field_.lattice.n_neighbours(); ++d) {
    const Index other = graph_.neighbour(site, d);
    const Label label = field_.labels[other];
    if (label == field_.outside) continue;
    const int r = field_.lattice.links()[d / 2].position;
    const double weight = energy.weight(d % 2 == 0 ? pixel : pixels_[other], r);
    if (is_open_[other] != 0) {
      reach += unfused(std::abs(weight) * ranges_[d / 2]);
      continue;
    }
    const auto pair = [&](const int k) {
      return d % 2 == 0 ? energy.pair(k, label, r) : energy.pair(label, k, r);
    };
    const double kept = pair(own);
    for (int k = 0; k < n_labels; ++k) gains[k] += unfused(weight * (pair(k) - kept));
  }
  int count = 0;
  for (int first = 0; first < n_labels; first += 8) {
    unsigned bits = 0;
    for (int k = std::min(first + 8, n_labels) - 1; k >= first; --k) {
      bits = 2 * bits + unsigned(gains[k] + reach >= 0);
      count += int(bits & 1U);
    }
    rivals_[first / 8 * n_sites_ + site] = static_cast<std::uint8_t>(bits);
  }
  return count;
}

}  // namespace mrf2d
