// The EM loop, for any emission and any labeller.
#include <algorithm>
#include <cmath>

#include "hidden_run.h"

using namespace mrf2d;

namespace {

// The list that em_schedule() makes in R.
struct Schedule {
  explicit Schedule(const Rcpp::List& list)
      : most_iterations(Rcpp::as<int>(list["maxiter"])),
        independent_iterations(Rcpp::as<int>(list["independent_iterations"])),
        tolerance(Rcpp::as<double>(list["tolerance"])),
        curve(Rcpp::as<Rcpp::NumericMatrix>(list["curve"])),
        scored(Rcpp::as<bool>(list["scored"])),
        cross_validate(Rcpp::as<bool>(list["cross_validate"])) {}

  // The strength at which the prior has this share of equal pairs.
  double strength_for(const double agreement) const {
    const Index n = curve.nrow();
    const double* strengths = curve.begin();
    const double* shares = strengths + n;
    const Index above = std::upper_bound(shares, shares + n, agreement) - shares;
    if (above == 0 || above == n) return strengths[std::max<Index>(above, 1) - 1];
    const double part = (agreement - shares[above - 1]) / (shares[above] - shares[above - 1]);
    return unfused((1 - part) * strengths[above - 1]) + unfused(part * strengths[above]);
  }

  int most_iterations;
  int independent_iterations;
  double tolerance;
  Rcpp::NumericMatrix curve;  // rising columns of strength and share; no rows if it is held
  bool scored;
  bool cross_validate;
};

double ignore_neighbours(Batch& batch, const Site* /*sites*/, Index /*size*/) {
  batch.normalise();
  batch.add_moments();
  return 0;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_labellers() {
  using Rcpp::Named;
  Rcpp::List table;
  for (const LabellerEntry& entry : labellers()) {
    table[entry.name] = Rcpp::List::create(
        Named("soft") = entry.soft, Named("random") = entry.random, Named("layers") = entry.layers);
  }
  return table;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_em(const Rcpp::List& emission, const Rcpp::List& model, const Rcpp::List& labelling,
                  const Rcpp::List& em_schedule) {
  HiddenRun run(emission, model, labelling);
  const Schedule schedule(em_schedule);
  const auto refit = [&](const Moments& moments) {
    run.runtime.finish_step();
    run.runtime.spend(1e4);
    return run.emission->refit(moments) < schedule.tolerance;
  };

  run.runtime.expect_steps(double(schedule.most_iterations) + schedule.independent_iterations);
  for (int i = 0; i < schedule.independent_iterations; ++i) {
    if (refit(run.hidden.sweep(*run.emission, ignore_neighbours).moments)) break;
  }
  run.start();

  int iterations = 0;
  bool converged = false;
  double strength_move = 0;
  for (; iterations < schedule.most_iterations && !converged; ++iterations) {
    converged = refit(run.labeller->step()) && run.labeller->settled();
    // The agreement costs nearly as much as a step, so a slow one is skipped in some.
    const bool due = converged || strength_move > 5e-3 || iterations % 3 == 0;
    if (schedule.curve.nrow() == 0 || !due) continue;
    const double strength = schedule.strength_for(run.labeller->agreement());
    strength_move = std::abs(strength - run.hidden.strength());
    converged = converged && strength_move < 1e-3;
    run.hidden.set_strength(strength);
  }

  using Rcpp::Named;
  const Rcpp::List progress =
      Rcpp::List::create(Named("iterations") = iterations, Named("converged") = converged);
  const Rcpp::List labels = run.finish(schedule.scored, schedule.cross_validate);
  return Rcpp::List::create(run.emission->parameters(), labels, progress);
}
