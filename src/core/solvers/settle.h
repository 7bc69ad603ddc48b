// Updates nodes, colour by colour, until none is changed by its neighbours.
#ifndef MRF2D_CORE_SETTLE_H
#define MRF2D_CORE_SETTLE_H

#include <array>
#include <atomic>
#include <vector>

#include "solvers/graph.h"

namespace mrf2d {

struct Settling {
  double passes = 0;     // updates per node
  double unsettled = 0;  // the share of nodes that were still due an update at the end
};

class Schedule {
 public:
  // A change of a probability by less than this is ignored; lower is closer, and takes longer.
  static constexpr double tolerance = 1e-6;
  // It gives up after so many sweeps; or passes over all nodes, or updates if those are more.
  // Higher limits let slower laws settle, and hold up those that never do.
  static constexpr Index most_sweeps = 10000;
  static constexpr double least_passes = 500;
  static constexpr double most_updates = 1e7;

  Schedule(const Graph& graph, Runtime& runtime)
      : graph_(graph), runtime_(runtime), rests_(graph.n_nodes()) {}

  Index sweep() const { return sweep_; }

  // Calls update(node, wake), which takes about `arc_cost` for each of its arcs, and may call
  // wake(other). The node then rests, even if it has woken itself, unless update() gives true.
  template <class Update>
  Settling run(const double arc_cost, Update update) {
    const double n_nodes = std::max(1.0, double(graph_.n_nodes()));
    const double most_passes = std::max(least_passes, most_updates / n_nodes);
    const double cost = arc_cost * (1 + double(graph_.n_arcs()) / n_nodes);
    runtime_.expect_steps(100);
    Settling result;
    for (double woken = 1; woken > 0 && sweep_ < most_sweeps && result.passes < most_passes;
         ++sweep_) {
      woken = 0;
      Index first = 0;
      for (const Index last : graph_.colour_ends) {
        const auto visit = [&](const Index begin, const Index end, double* count) {
          for (Index from = begin; from < end; from += stretch) {
            *count += update_woken(first + from, first + std::min(end, from + stretch), update);
          }
        };
        woken += runtime_.sum_pieces(Pieces(last - first, cost), 1, visit)[0];
        first = last;
      }
      result.passes += woken / n_nodes;
      runtime_.finish_step();
    }
    result.unsettled = double(std::count(rests_.begin(), rests_.end(), false)) / n_nodes;
    return result;
  }

 private:
  static constexpr Index stretch = 256;

  // Who is awake cannot be foreseen, so they are listed first, without a branch.
  template <class Update>
  double update_woken(const Index begin, const Index end, Update& update) {
    std::array<Index, stretch> woken;  // NOLINT(*-member-init): written before it is read
    Index n = 0;
    for (Index word = begin; word < end; word += 64) {
      std::uint64_t awake = 0;
      for (Index node = std::min(end, word + 64); node-- > word;) {
        awake = 2 * awake + std::uint64_t(!rests_[node].load(std::memory_order_relaxed));
      }
      for (; awake != 0; awake &= awake - 1) woken[n++] = word + __builtin_ctzll(awake);
    }
    // Many processors hold back all loads until a store's address is known, so wakes are put off.
    // Nodes of one colour may wake the same neighbour from several threads.
    std::array<Index, stretch> pending;     // NOLINT(*-member-init): written before it is read
    std::array<bool, stretch> stays_awake;  // NOLINT(*-member-init): likewise
    Index n_pending = 0;
    const auto flush = [&] {
      for (Index i = 0; i < n_pending; ++i)
        rests_[pending[i]].store(false, std::memory_order_relaxed);
      n_pending = 0;
    };
    const auto wake = [&](const Index node) {
      pending[n_pending++] = node;
      if (n_pending == stretch) flush();
    };
    for (Index i = 0; i < n; ++i) stays_awake[i] = update(woken[i], wake);
    flush();
    for (Index i = 0; i < n; ++i)
      rests_[woken[i]].store(!stays_awake[i], std::memory_order_relaxed);
    return double(n);
  }

  const Graph& graph_;
  Runtime& runtime_;
  std::vector<std::atomic<bool>> rests_;
  Index sweep_ = 0;
};

}  // namespace mrf2d

#endif
