// Routines that take statistics along chains.
#include "estimators/monte_carlo.h"

#include "kernels/counts.h"
#include "sample_simulation.h"

using namespace mrf2d;

namespace {

Index read_count(const Rcpp::List& list, const char* name) {
  return static_cast<Index>(Rcpp::as<double>(list[name]));
}

// From draw_schedule() in R.
Schedule schedule_from_r(const Rcpp::List& list) {
  return {read_count(list, "nmc"), read_count(list, "burnin"), read_count(list, "cycles")};
}

// From approximation_plan() in R.
Approximation approximation_from_r(const Rcpp::List& list) {
  using Numbers = std::vector<double>;
  return {Rcpp::as<Numbers>(list["gains"]), Rcpp::as<Numbers>(list["start"]),
          read_count(list, "cycles"), read_count(list, "refresh_each"),
          read_count(list, "refresh_cycles")};
}

Rcpp::NumericVector allocate_matrix(const Index n_rows, const Index n_columns) {
  Rcpp::NumericVector matrix(allocate(REALSXP, n_rows * n_columns));
  matrix.attr("dim") = Rcpp::IntegerVector::create(int(n_rows), int(n_columns));
  return matrix;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_sample_statistics(const Rcpp::List& run, const Rcpp::List& model,
                                          const Rcpp::List& schedule) {
  const Family family = Model(model).family;
  const Schedule plan = schedule_from_r(schedule);
  Rcpp::NumericVector out = allocate_matrix(plan.n_draws, family.n_parameters);
  Simulation sim(Run(run), model);
  sim.chain.set_potentials(sim.model.potentials);
  const auto totals = [&] {
    return family.total(count_pairs(sim.chain.field(), sim.runtime).data());
  };
  draw_statistics(sim.chain, totals, plan, out.begin(), sim.runtime);
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_draw_statistics(const Rcpp::List& run, const Rcpp::List& fields,
                               const Rcpp::List& space, const std::vector<double>& parameters,
                               const Rcpp::List& schedule) {
  const Schedule plan = schedule_from_r(schedule);
  Rcpp::NumericVector out = allocate_matrix(plan.n_draws, Index(parameters.size()));
  SampleSimulation sim(Run(run), fields, space);
  sim.chains.set_parameters(parameters.data());
  draw_statistics(
      sim.chains, [&] { return sim.chains.statistics(); }, plan, out.begin(), sim.runtime);
  return Rcpp::List::create(Rcpp::Named("statistics") = out,
                            Rcpp::Named("labels") = sim.labels(fields),
                            Rcpp::Named("cost") = sim.runtime.spent());
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_approximate(const Rcpp::List& run, const Rcpp::List& fields, const Rcpp::List& space,
                           const Rcpp::List& plan) {
  const Approximation steps = approximation_from_r(plan);
  const auto n_steps = Index(steps.gains.size());
  Rcpp::NumericVector statistics = allocate_matrix(n_steps, Index(steps.start.size()));
  Rcpp::NumericVector parameters = allocate_matrix(n_steps, Index(steps.start.size()));
  SampleSimulation sim(Run(run), fields, space);
  approximate(sim.chains, steps, statistics.begin(), parameters.begin(), sim.runtime);
  return Rcpp::List::create(Rcpp::Named("statistics") = statistics,
                            Rcpp::Named("parameters") = parameters);
}
