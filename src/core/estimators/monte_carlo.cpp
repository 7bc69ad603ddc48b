#include "estimators/monte_carlo.h"

namespace mrf2d {

void approximate(Ensemble& chains, const Approximation& plan, double* statistics_out,
                 double* parameters_out, Runtime& runtime) {
  const auto n_steps = static_cast<Index>(plan.gains.size());
  const std::vector<double> target = chains.statistics();
  std::vector<double> parameters = plan.start;
  const auto simulate = [&](const bool afresh, const Index cycles) {
    if (afresh) chains.randomise();
    chains.set_parameters(parameters.data());
    chains.run(cycles);
  };

  runtime.expect_steps(double(n_steps));
  simulate(true, plan.cycles);
  for (Index step = 0; step < n_steps; ++step) {
    const std::vector<double> statistics = chains.statistics();
    for (Index p = 0; p < chains.n_parameters(); ++p) {
      parameters[p] += unfused(plan.gains[step] * (target[p] - statistics[p]));
      statistics_out[step + p * n_steps] = statistics[p];
      parameters_out[step + p * n_steps] = parameters[p];
    }
    runtime.finish_step();
    const bool refresh = (step + 1) % plan.refresh_each == 0;
    if (step + 1 < n_steps) simulate(refresh, refresh ? plan.refresh_cycles : plan.cycles);
  }
}

}  // namespace mrf2d
