// A stage of the search for the maximum of the likelihood.
#include "estimators/ascent.h"

#include "sample_simulation.h"

using namespace mrf2d;

namespace {

// From ascent_plan() in R.
AscentPlan plan_from_r(const Rcpp::List& list) {
  using Numbers = std::vector<double>;
  return {Rcpp::as<Numbers>(list["start"]),       Rcpp::as<Numbers>(list["root"]),
          Rcpp::as<Numbers>(list["pull"]),        Rcpp::as<Numbers>(list["precision"]),
          Rcpp::as<double>(list["rate"]),         Rcpp::as<double>(list["radius"]),
          Rcpp::as<double>(list["largest_move"]), Rcpp::as<int>(list["n_updates"]),
          Rcpp::as<int>(list["n_draws"]),         Rcpp::as<int>(list["cycles"])};
}

}  // namespace

// The chains start at the labels of `fields`, and those of the data at `data`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_ascend(const Rcpp::List& run, const Rcpp::List& fields, const Rcpp::List& data,
                      const bool has_gaps, const Rcpp::List& space, const Rcpp::List& plan) {
  const Run given(run);
  SampleSimulation sim(given, fields, space);
  Ensemble observed(sample_from_r(data, sim.runtime), space_from_r(space), given.method,
                    scramble(given.seed), sim.runtime);
  const AscentPath path = ascend(sim.chains, observed, has_gaps, plan_from_r(plan), sim.runtime);
  return Rcpp::List::create(
      Rcpp::Named("parameters") = path.parameters, Rcpp::Named("simulated") = path.simulated,
      Rcpp::Named("observed") = path.observed, Rcpp::Named("last") = path.last,
      Rcpp::Named("labels") = sim.labels(fields),
      Rcpp::Named("data") = has_gaps ? labels_of(observed, data, sim.runtime) : Rcpp::List(),
      Rcpp::Named("cost") = sim.runtime.spent());
}
