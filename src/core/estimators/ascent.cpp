#include "estimators/ascent.h"

#include <algorithm>
#include <cmath>

namespace mrf2d {
namespace {

using Numbers = std::vector<double>;

// Newton's step in x, no longer than the radius.
Numbers newton_step(const AscentPlan& plan, const Numbers& gap, const Numbers& x) {
  const std::size_t n = x.size();
  Numbers step(n);
  double length = 0;
  for (std::size_t j = 0; j < n; ++j) {
    step[j] = -plan.pull[j];
    for (std::size_t i = 0; i < n; ++i) {
      step[j] += unfused(plan.root[i + j * n] * gap[i]) - unfused(plan.precision[i + j * n] * x[i]);
    }
    length += unfused(step[j] * step[j]);
  }
  const double share = plan.radius / std::max(plan.radius, std::sqrt(length));
  for (double& value : step) value *= share;
  return step;
}

void take_step(const AscentPlan& plan, const Numbers& step, Numbers& x, Numbers& parameters) {
  const auto n = Index(x.size());
  Numbers move(n);
  for (Index j = 0; j < n; ++j) add_multiple(move.data(), step[j], &plan.root[j * n], n);
  double rate = plan.rate;
  for (const double value : move) {
    if (rate * std::abs(value) > plan.largest_move) rate = plan.largest_move / std::abs(value);
  }
  add_multiple(x.data(), rate, step.data(), n);
  add_multiple(parameters.data(), rate, move.data(), n);
}

}  // namespace

AscentPath ascend(Ensemble& model, Ensemble& data, const bool has_gaps, const AscentPlan& plan,
                  Runtime& runtime) {
  const Index n = model.n_parameters();
  const Index n_rows = plan.n_updates * plan.n_draws;
  AscentPath path{Numbers(n_rows * n), Numbers(n_rows * n), Numbers(n_rows * n), plan.start};
  Numbers x(n);
  Numbers observed = data.statistics();
  runtime.expect_steps(double(n_rows) * double(plan.cycles));
  for (Index update = 0; update < plan.n_updates; ++update) {
    model.set_parameters(path.last.data());
    if (has_gaps) data.set_parameters(path.last.data());
    Numbers gap(n);
    for (Index row = update * plan.n_draws; row < (update + 1) * plan.n_draws; ++row) {
      model.run(plan.cycles, true);
      const Numbers simulated = model.statistics();
      if (has_gaps) {
        data.run(plan.cycles);
        observed = data.statistics();
      }
      for (Index p = 0; p < n; ++p) {
        path.parameters[row + p * n_rows] = path.last[p];
        path.simulated[row + p * n_rows] = simulated[p];
        path.observed[row + p * n_rows] = observed[p];
        gap[p] += (observed[p] - simulated[p]) / double(plan.n_draws);
      }
    }
    take_step(plan, newton_step(plan, gap, x), x, path.last);
    runtime.spend(3 * double(n * n));
  }
  return path;
}

}  // namespace mrf2d
