#include "solvers/coupling.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>

namespace mrf2d {
namespace {

// A node's mean sum of strengths, past which bonds are tried first; near the critical point.
constexpr double most_pull_for_labels = 3.1;
// A draw starts this part further back than its trial; further restarts less often, and costs more.
constexpr Index spare_divisor = 3;

// The sweeps that the copies take to meet in a trial. To give up on a real run would favour the
// fields that come quickly, so the trial alone decides, and has random numbers of its own.
std::optional<Index> time_to_meet(Coupling& coupling) {
  coupling.part();
  for (Index sweeps = 1; sweeps <= coupling.patience(); ++sweeps) {
    if (coupling.sweep(Random(stream_seed(0, sweeps)))) return sweeps;
  }
  return std::nullopt;
}

// Starts ever further back. A sweep keeps its random numbers from one attempt to the next.
void draw(Coupling& coupling, Index start, const std::uint64_t seed, int* labels) {
  for (bool met = false; !met; start *= 2) {
    coupling.part();
    for (Index ago = start; ago > 0; --ago) met = coupling.sweep(Random(stream_seed(seed, ago)));
  }
  coupling.write(Random(stream_seed(seed, 0)), labels);
}

}  // namespace

Coupled draw_from_the_past(const Graph& graph, const Index n_draws, const std::uint64_t seed,
                           Runtime& runtime, int* labels) {
  const auto repels = [](const double strength) { return strength < 0; };
  if (!graph.is_potts || std::any_of(graph.factors.begin(), graph.factors.end(), repels)) {
    return Coupled::not_monotone;
  }
  // Labels are cheaper to update than bonds, but slow to meet near the critical point and past it.
  std::array makers{couple_labels, couple_bonds};
  const double pull = std::accumulate(graph.factors.begin(), graph.factors.end(), 0.0);
  if (pull > most_pull_for_labels * double(graph.n_nodes())) std::swap(makers[0], makers[1]);

  Coupled outcome = Coupled::not_monotone;
  runtime.expect_steps(double(n_draws));
  for (const auto make : makers) {
    const std::unique_ptr<Coupling> coupling = make(graph, runtime);
    if (!coupling) continue;
    outcome = Coupled::too_slow;
    const std::optional<Index> sweeps = time_to_meet(*coupling);
    if (!sweeps) continue;
    for (Index i = 0; i < n_draws; ++i) {
      draw(*coupling, *sweeps + *sweeps / spare_divisor, stream_seed(seed, i),
           labels + i * graph.law.n_pixels());
      runtime.finish_step();
    }
    return Coupled::drawn;
  }
  return outcome;
}

}  // namespace mrf2d
