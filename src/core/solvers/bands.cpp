#include "solvers/bands.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mrf2d {
namespace {

// A way through the lattice. A folded axis is taken from both ends in turn, which brings the two
// sides of a periodic seam together.
struct Sweep {
  std::vector<int> axes;  // fastest first
  int mirrored;           // an axis, or -1
  std::size_t first_folded;

  Index key(const Index pixel, const Point& sides) const {
    const Point at{pixel % sides[0], pixel / sides[0] % sides[1], pixel / sides[0] / sides[1]};
    Index key = 0;
    for (std::size_t i = axes.size(); i-- > 0;) {
      const Index side = sides[axes[i]];
      Index along = axes[i] == mirrored ? side - 1 - at[axes[i]] : at[axes[i]];
      if (i >= first_folded) along = std::min(2 * along, 2 * (side - along) - 1);
      key = key * side + along;
    }
    return key;
  }
};

std::vector<Sweep> list_sweeps(const Point& sides, const bool periodic) {
  std::vector<int> axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (sides[axis] > 1) axes.push_back(axis);
  }
  const std::size_t n_axes = axes.size();
  std::vector<Sweep> sweeps;
  do {
    sweeps.push_back({axes, -1, n_axes});
    // Mirroring every axis changes no distance.
    for (std::size_t i = 0; i < (n_axes == 3 ? 3 : n_axes / 2); ++i) {
      sweeps.push_back({axes, axes[i], n_axes});
    }
    for (std::size_t i = 0; periodic && i < n_axes; ++i) sweeps.push_back({axes, -1, i});
  } while (std::next_permutation(axes.begin(), axes.end()));
  return sweeps;
}

class Planner {
 public:
  Planner(const FreePixels& law, const Point& sides, const int most_memory, Runtime& runtime)
      : law_(law),
        sides_(sides),
        sweeps_(list_sweeps(sides, law.field().lattice.periodic())),
        most_memory_(most_memory),
        runtime_(runtime) {
    found_.places.assign(law.n_pixels(), -1);
  }

  std::optional<Bands> plan() {
    for (Index pixel = 0; pixel < law_.n_pixels(); ++pixel) {
      runtime_.spend(2);
      if (!law_.is_free(pixel) || found_.places[pixel] >= 0) continue;
      const auto begin = Index(found_.order.size());
      const Index least = flood(pixel);
      if (least > most_memory_) return std::nullopt;
      const Index memory = arrange(begin, least);
      if (memory > most_memory_) return std::nullopt;
      found_.bands.push_back({begin, Index(found_.order.size()), static_cast<int>(memory)});
    }
    return std::move(found_);
  }

 private:
  // Appends the group of `first`, nearest pixels first, and gives a bound below its memory: all
  // pixels within r edges must lie within r memories. A wide group is thus given up early.
  Index flood(const Index first) {
    std::vector<std::int32_t>& order = found_.order;
    const auto begin = Index(order.size());
    const auto append = [&](const Index pixel) {
      found_.places[pixel] = static_cast<std::int32_t>(order.size());
      order.push_back(static_cast<std::int32_t>(pixel));
    };
    append(first);
    Index least = 1;
    for (Index next = begin, r = 1; next < Index(order.size()) && least <= most_memory_; ++r) {
      for (const auto ring_end = Index(order.size()); next < ring_end; ++next) {
        law_.for_edges(order[next], [&](const Edge& edge) {
          if (found_.places[edge.other] < 0) append(edge.other);
        });
        runtime_.spend(5.0 * law_.n_neighbours());
      }
      least = std::max(least, (Index(order.size()) - begin + 2 * r - 2) / (2 * r));
    }
    return least;
  }

  // Puts the last group in its best order, and gives its memory.
  Index arrange(const Index begin, const Index least) {
    std::vector<std::int32_t> best(found_.order.begin() + begin, found_.order.end());
    Index memory = measure(best, begin, most_memory_ + 1);
    std::vector<std::pair<Index, std::int32_t>> keyed(best.size());
    std::vector<std::int32_t> tried(best.size());
    for (const Sweep& sweep : sweeps_) {
      if (memory <= least) break;
      for (std::size_t i = 0; i < best.size(); ++i)
        keyed[i] = {sweep.key(best[i], sides_), best[i]};
      std::sort(keyed.begin(), keyed.end());
      runtime_.spend(100 * double(best.size()));
      for (std::size_t i = 0; i < best.size(); ++i) tried[i] = keyed[i].second;
      const Index reach = measure(tried, begin, memory);
      if (reach >= memory) continue;
      memory = reach;
      best.swap(tried);
    }
    place(best, begin);
    return memory;
  }

  void place(const std::vector<std::int32_t>& pixels, Index at) {
    for (const std::int32_t pixel : pixels) {
      found_.order[at] = pixel;
      found_.places[pixel] = static_cast<std::int32_t>(at++);
    }
  }

  // The memory of that order, or any value from `enough` on.
  Index measure(const std::vector<std::int32_t>& pixels, const Index begin, const Index enough) {
    place(pixels, begin);
    Index memory = 1;
    for (const std::int32_t pixel : pixels) {
      law_.for_edges(pixel, [&](const Edge& edge) {
        memory = std::max<Index>(memory, found_.places[pixel] - found_.places[edge.other]);
      });
      runtime_.spend(5.0 * law_.n_neighbours());
      if (memory >= enough) break;
    }
    return memory;
  }

  const FreePixels& law_;
  Point sides_;
  std::vector<Sweep> sweeps_;
  Index most_memory_;
  Runtime& runtime_;
  Bands found_;
};

}  // namespace

std::optional<Bands> find_bands(const FreePixels& law, const Point& sides, const double most_states,
                                Runtime& runtime) {
  int most_memory = 0;
  while (std::pow(std::max(2, law.n_labels()), most_memory + 1) <= most_states) ++most_memory;
  return Planner(law, sides, most_memory, runtime).plan();
}

}  // namespace mrf2d
