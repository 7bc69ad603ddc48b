#include "inference/monte_carlo.h"

#include "kernels/counts.h"

namespace mrf2d {
namespace {

std::vector<double> statistics_of(const Chain& chain, const Family& family, Runtime& runtime) {
  return family.total(count_pairs(chain.field(), runtime).data());
}

void store_row(const std::vector<double>& values, const Index row, const Index n_rows,
               double* matrix) {
  for (std::size_t p = 0; p < values.size(); ++p) matrix[row + Index(p) * n_rows] = values[p];
}

}  // namespace

void draw_statistics(Chain& chain, const Family& family, const Index n_draws, const Index cycles,
                     double* out, Runtime& runtime) {
  for (Index draw = 0; draw < n_draws; ++draw) {
    chain.run(cycles, true);
    store_row(statistics_of(chain, family, runtime), draw, n_draws, out);
  }
}

void approximate(Chain& chain, const Family& family, const Approximation& plan,
                 double* statistics_out, double* parameters_out, Runtime& runtime) {
  const auto n_steps = static_cast<Index>(plan.gains.size());
  std::vector<double> parameters = plan.start;
  const auto simulate = [&](const bool afresh, const Index cycles) {
    if (afresh) chain.randomise();
    chain.set_potentials({family.expand(parameters.data()).data()});
    chain.run(cycles);
  };

  runtime.expect_steps(double(n_steps));
  simulate(true, plan.cycles);
  for (Index step = 0; step < n_steps; ++step) {
    const std::vector<double> statistics = statistics_of(chain, family, runtime);
    for (Index p = 0; p < family.n_parameters; ++p) {
      parameters[p] += plan.gains[step] * (plan.target[p] - statistics[p]);
    }
    store_row(statistics, step, n_steps, statistics_out);
    store_row(parameters, step, n_steps, parameters_out);
    runtime.finish_step();
    const bool refresh = (step + 1) % plan.refresh_each == 0;
    if (step + 1 < n_steps) simulate(refresh, refresh ? plan.refresh_cycles : plan.cycles);
  }
}

}  // namespace mrf2d
