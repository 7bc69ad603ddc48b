// Draws from the posterior of a model's parameters.
#include "estimators/exchange.h"

#include "sample_simulation.h"

using namespace mrf2d;

namespace {

// From exchange_plan() in R.
ExchangePlan plan_from_r(const Rcpp::List& list) {
  using Numbers = std::vector<double>;
  return {Rcpp::as<Numbers>(list["slope"]),
          Rcpp::as<Numbers>(list["precision"]),
          Rcpp::as<Numbers>(list["information"]),
          Rcpp::as<double>(list["stride"]),
          Rcpp::as<int>(list["cycles"]),
          Rcpp::as<int>(list["bridge_cycles"]),
          Rcpp::as<int>(list["pool"]),
          Rcpp::as<int>(list["fields_per_draw"])};
}

}  // namespace

// A row of `draws` per step. The auxiliary chains start at the labels of `fields`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_exchange(const Rcpp::List& run, const Rcpp::List& fields, const Rcpp::List& space,
                        const Rcpp::List& plan, const std::vector<double>& start,
                        const int n_steps) {
  const auto size = static_cast<int>(start.size());
  Rcpp::NumericMatrix draws(n_steps, size);
  const Run given(run);
  SampleSimulation sim(given, fields, space);
  Exchange chain(sim.chains, plan_from_r(plan), start, scramble(given.seed));
  for (int step = 0; step < n_steps;) {
    for (const std::vector<double>& point : chain.advance(n_steps - step)) {
      for (int p = 0; p < size; ++p) draws(step, p) = point[p];
      ++step;
      sim.runtime.spend(2000 + size * (200.0 + 3 * size));
    }
  }
  return Rcpp::List::create(Rcpp::Named("draws") = draws,
                            Rcpp::Named("labels") = sim.labels(fields),
                            Rcpp::Named("cost") = sim.runtime.spent());
}
