#include "solvers/reduction.h"

#include <algorithm>
#include <cmath>

namespace mrf2d {
namespace {

// Of the open sites. Sweeps end when one settles fewer: a lower share leaves less to cut.
constexpr double least_settled = 0.1;
// Sites that are swept to an end before the next. More leave fewer borders, and miss the cache.
constexpr Index block = 8192;
// After a block in which nothing settled, so many are passed over; fewer waste time, and miss less.
constexpr Index skipped_blocks = 7;
// Of the pixels. If more are open most hang together, and a search for groups is wasted.
constexpr double most_split = 0.35;
// Sites. Larger groups share the cost of starting a cut, and repeat moves that few of them need.
constexpr Index least_group = 32;

// A site's log-weights. K is the number of labels, or 0 for any.
template <int K>
using Logs = std::array<Pair, K == 0 ? 128 : (K + 1) / 2>;

inline double largest(const Pair* logs, const int n_pairs) {
  Pair most = logs[0];
#pragma GCC unroll 2
  for (int p = 1; p < n_pairs; ++p) most = most > logs[p] ? most : logs[p];
  return std::max(most[0], most[1]);
}

}  // namespace

Reduction::Reduction(Field& field, const Energy& energy, const MaxFlow& graph, const Site* pixels,
                     Runtime& runtime)
    : field_(field),
      energy_(energy),
      graph_(graph),
      pixels_(pixels),
      runtime_(runtime),
      n_sites_(field.lattice.n_sites()),
      states_(field.labels.begin(), field.labels.end()),
      rivals_((field.n_labels + 7) / 8 * n_sites_, 0xFF),
      open_(field.lattice.n_pixels()) {
  Index n_open = 0;
  field.lattice.for_pixels(0, field.lattice.n_pixels(), [&](Index, const Index site) {
    if (!field.is_free(site)) return;
    states_[site] = field.n_labels + 1;
    open_[n_open++] = Site(site);
  });
  open_.resize(n_open);
  tabulate();
  settle();
}

void Reduction::tabulate() {
  const int n_labels = field_.n_labels;
  const int n_pairs = (n_labels + 1) / 2;
  std::vector<double> logs(n_labels);
  for (int d = 0; d < field_.lattice.n_neighbours(); ++d) {
    const int r = field_.lattice.links()[d / 2].position;
    double reach = 0;
    for (int other = 0; other < n_labels; ++other) {
      for (int k = 0; k < n_labels; ++k) {
        logs[k] = d % 2 == 0 ? energy_.pair(k, other, r) : energy_.pair(other, k, r);
      }
      // Only differences count, and a large common part would swamp them.
      const auto [least, most] = std::minmax_element(logs.begin(), logs.end());
      reach = std::max(reach, *most - *least);
      rows_.resize(rows_.size() + n_pairs + 1);
      Pair* row = &rows_.back() - n_pairs;
      for (int k = 0; k < n_labels; ++k) row[k / 2][k % 2] = logs[k] - *most;
    }
    rows_.resize(rows_.size() + Index{2} * (n_pairs + 1));
    rows_.back()[0] = reach * (1 + Energy::rounding);
  }
}

// Fills in the site's log-weights given its known neighbours, and tells by how much the open ones
// could change their differences.
template <int K>
__attribute__((always_inline)) inline double Reduction::weigh(const Index site, Pair* logs) const {
  const int n_labels = K == 0 ? field_.n_labels : K;
  const int n_pairs = (n_labels + 1) / 2;
  const Index pixel = pixels_[site];
#pragma GCC unroll 2
  for (int p = 0; p < n_pairs; ++p) {
    constexpr double no_label = -std::numeric_limits<double>::infinity();
    logs[p] = Pair{energy_.own(pixel, 2 * p),
                   2 * p + 1 < n_labels ? energy_.own(pixel, 2 * p + 1) : no_label};
  }
  const double most = largest(logs, n_pairs);
#pragma GCC unroll 2
  for (int p = 0; p < n_pairs; ++p) logs[p] -= most;
  double reach = 0;
  const Pair* rows = rows_.data();
  const auto add = [&](const Index other, const double weight) __attribute__((always_inline)) {
    const Pair* row = rows + Index{states_[other]} * (n_pairs + 1);
#pragma GCC unroll 2
    for (int p = 0; p < n_pairs; ++p) logs[p] += unfused(weight * row[p]);
    reach += unfused(std::abs(weight) * row[n_pairs][0]);
    rows += Index{n_labels + 2} * (n_pairs + 1);
  };
  int d = 0;
  for (const Link& link : field_.lattice.links()) {
    const Index behind = graph_.neighbour(site, d + 1);
    add(graph_.neighbour(site, d), energy_.weight(pixel, link.position));
    add(behind, energy_.weight(pixels_[behind], link.position));
    d += 2;
  }
  return reach;
}

// Settles what it can of the `sites`, moves the others to their front, and returns their number.
template <int K>
Index Reduction::sweep(Site* sites, const Index size) {
  const int n_labels = K == 0 ? field_.n_labels : K;
  const int n_pairs = (n_labels + 1) / 2;
  const double cost = 2 + 0.2 * n_labels * (4 + field_.lattice.n_neighbours());
  Index kept = 0;
  runtime_.for_stretches(size, cost, [&](const Index begin, const Index end) {
    Logs<K> logs;  // NOLINT(*-member-init): written before it is read
    // Alternate sites, and no branch on the outcome, so that no step waits for the one before.
    for (Index first = begin; first < begin + 2; ++first) {
      for (Index i = first; i < end; i += 2) {
        const double reach = weigh<K>(sites[i], logs.data());
        const double most = largest(logs.data(), n_pairs);
        // Each label that could still win adds its number, and a count in the higher bits.
        decltype(Pair{} < Pair{}) tally{};
        decltype(tally) marks{0x10000, 0x10001};
#pragma GCC unroll 2
        for (int p = 0; p < n_pairs; ++p, marks += 2) tally += (most - logs[p] <= reach) & marks;
        const std::uint64_t sole = tally[0] + tally[1] - 0x10000;
        states_[sites[i]] = static_cast<std::uint16_t>(std::min<std::uint64_t>(sole, n_labels + 1));
      }
    }
    for (Index i = begin; i < end; ++i) {
      const Site site = sites[i];
      sites[kept] = site;
      kept += Index(states_[site] > n_labels);
    }
  });
  return kept;
}

Index Reduction::sweep_while_useful(Site* sites, Index size) {
  for (Index before = 0; before == 0 || double(size) < (1 - least_settled) * double(before);) {
    if ((before = size) == 0) break;
    with_label_count(field_.n_labels,
                     [&](auto count) { size = sweep<decltype(count)::value>(sites, size); });
  }
  return size;
}

void Reduction::settle() {
  const auto total = Index(open_.size());
  Index kept = 0;
  Index to_skip = 0;
  for (Index begin = 0; begin < total; begin += block) {
    const Index size = std::min(block, total - begin);
    Index left = size;
    if (to_skip-- <= 0) {
      left = sweep_while_useful(&open_[begin], size);
      if (double(left) > (1 - least_settled) * double(size)) to_skip = skipped_blocks;
    }
    std::memmove(&open_[kept], &open_[begin], left * sizeof(Site));
    kept += left;
  }
  open_.resize(2 * kept < total ? sweep_while_useful(open_.data(), kept) : kept);
  for (Index site = 0; site < n_sites_; ++site) {
    const int state = states_[site];
    field_.labels[site] = state < field_.n_labels ? Label(state) : field_.labels[site];
  }
}

void Reduction::review(const Index site) {
  Logs<0> logs;  // NOLINT(*-member-init): written before it is read
  const double reach = weigh<0>(site, logs.data());
  const auto log = [&](const int k) { return logs[k / 2][k % 2]; };
  const double held = log(field_.labels[site]);
  for (int first = 0; first < field_.n_labels; first += 8) {
    unsigned bits = 0;
    for (int k = std::min(first + 8, field_.n_labels) - 1; k >= first; --k) {
      bits = 2 * bits + unsigned(held - log(k) <= reach);
    }
    rivals_[first / 8 * n_sites_ + site] = static_cast<std::uint8_t>(bits);
  }
}

std::vector<Index> Reduction::split() {
  const auto n_open = Index(open_.size());
  if (double(n_open) > most_split * double(field_.lattice.n_pixels())) return {n_open};
  std::vector<std::uint8_t> waits(n_sites_);
  for (const Site site : open_) waits[site] = 1;
  LargeVector<Site> sorted(n_open + 1);
  Index size = 0;
  const auto reach = [&](const Index site) {
    sorted[size] = Site(site);
    size += std::exchange(waits[site], 0);
  };
  std::vector<Index> ends;
  Index begin = 0;
  for (const Site seed : open_) {
    Index next = size;
    for (reach(seed); next < size; ++next, runtime_.spend(5.0 * field_.lattice.n_neighbours())) {
      for (int d = 0; d < field_.lattice.n_neighbours(); ++d) {
        reach(graph_.neighbour(sorted[next], d));
      }
    }
    if (size - begin < least_group && seed != open_.back()) continue;
    std::sort(&sorted[begin], &sorted[size]);
    ends.push_back(begin = size);
  }
  open_.assign(sorted.begin(), sorted.end() - 1);
  return ends;
}

}  // namespace mrf2d
