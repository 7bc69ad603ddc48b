// Updates nodes, colour by colour, until none has news from its neighbours.
#ifndef MRF2D_CORE_SETTLE_H
#define MRF2D_CORE_SETTLE_H

#include <atomic>
#include <vector>

#include "inference/graph.h"

namespace mrf2d {

struct Settling {
  double passes = 0;     // updates per node
  double unsettled = 0;  // the share of nodes that still had news at the end
};

class Schedule {
 public:
  // A change of a probability by less than this is no news.
  static constexpr double tolerance = 1e-6;

  Schedule(const Graph& graph, Runtime& runtime)
      : graph_(graph), runtime_(runtime), rests_(graph.n_nodes()) {}

  Index sweep() const { return sweep_; }

  // Nodes of one colour may wake the same neighbour from several threads.
  void wake(const Index node) { rests_[node].store(false, std::memory_order_relaxed); }

  // Calls update(node), which takes about `arc_cost` for each of its arcs.
  template <class Update>
  Settling run(const double arc_cost, Update update) {
    constexpr Index most_sweeps = 10000;
    const double n_nodes = std::max(1.0, double(graph_.n_nodes()));
    const double most_passes = std::max(500.0, 1e7 / n_nodes);
    const double cost = arc_cost * (1 + double(graph_.n_arcs()) / n_nodes);
    runtime_.expect_steps(100);
    Settling result;
    for (double woken = 1; woken > 0 && sweep_ < most_sweeps && result.passes < most_passes;
         ++sweep_) {
      woken = 0;
      Index first = 0;
      for (const Index last : graph_.colour_ends) {
        const auto visit = [&](const Index begin, const Index end, double* count) {
          Index updates = 0;
          for (Index node = first + begin; node < first + end; ++node) {
            if (rests_[node].load(std::memory_order_relaxed)) continue;
            rests_[node].store(true, std::memory_order_relaxed);
            update(node);
            ++updates;
          }
          *count = double(updates);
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
  const Graph& graph_;
  Runtime& runtime_;
  std::vector<std::atomic<bool>> rests_;
  Index sweep_ = 0;
};

}  // namespace mrf2d

#endif
