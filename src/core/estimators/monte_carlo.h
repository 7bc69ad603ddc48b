// Loops that alternate between chains and their statistics. Matrices are column-major.
#ifndef MRF2D_CORE_MONTE_CARLO_H
#define MRF2D_CORE_MONTE_CARLO_H

#include <utility>
#include <vector>

#include "estimators/ensemble.h"

namespace mrf2d {

struct Schedule {
  Index n_draws;
  Index burnin;
  Index cycles;  // between draws
};

// Fills a row of the n_draws x parameters matrix `out` with each draw of `statistics()`.
template <class Chains, class Statistics>
void draw_statistics(Chains& chains, Statistics statistics, const Schedule& schedule, double* out,
                     Runtime& runtime) {
  runtime.expect_steps(double(schedule.burnin) +
                       double(schedule.n_draws) * double(schedule.cycles));
  chains.run(schedule.burnin, true);
  for (Index draw = 0; draw < schedule.n_draws; ++draw) {
    chains.run(schedule.cycles, true);
    Index at = draw;
    for (const double value : statistics()) out[std::exchange(at, at + schedule.n_draws)] = value;
  }
}

struct Approximation {
  std::vector<double> gains;
  std::vector<double> start;
  Index cycles;
  Index refresh_each;
  Index refresh_cycles;
};

// Stochastic approximation towards the statistics of the chains' present fields. Fills a row of
// each steps x parameters matrix per step.
void approximate(Ensemble& chains, const Approximation& plan, double* statistics_out,
                 double* parameters_out, Runtime& runtime);

}  // namespace mrf2d

#endif
