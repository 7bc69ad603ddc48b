// Approximate marginals, and exact draws by coupling.
#include "query.h"
#include "simulation.h"
#include "solvers/coupling.h"
#include "solvers/marginals.h"

using namespace mrf2d;

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_settle_marginals(const Rcpp::List& asked, const bool mean_field) {
  Query query(asked);
  Rcpp::NumericVector probabilities = certainties(query.field, query.model, query.runtime);
  const Settling found = (mean_field ? fit_mean_field : propagate_beliefs)(
      Graph(query.law, query.runtime), query.runtime, probabilities.begin());
  return Rcpp::List::create(Rcpp::Named("probabilities") = probabilities,
                            Rcpp::Named("passes") = found.passes,
                            Rcpp::Named("unsettled") = found.unsettled);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_average_conditionals(const Rcpp::List& run, const Rcpp::List& model, const int n,
                                    const int spacing, const bool with_clusters) {
  Simulation sim(Run(run), model);
  if (with_clusters) sim.chain.prefer_clusters();
  Rcpp::NumericVector probabilities = certainties(sim.chain.field(), sim.model, sim.runtime);
  average_conditionals(sim.chain, sim.model.potentials, n, spacing, sim.runtime,
                       probabilities.begin());
  return Rcpp::List::create(Rcpp::Named("probabilities") = probabilities,
                            Rcpp::Named("labels") = sim.labels());
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_average_in_gaps(const Rcpp::List& run, const Rcpp::List& law, const int n) {
  const Run given(run);
  const Model model(law);
  Runtime runtime = make_runtime();
  Field field = field_from_r(given.labels, model, runtime, given.fixed);
  Rcpp::NumericVector probabilities = certainties(field, model, runtime);
  average_in_gaps(field, model.potentials, n, Random(given.seed), runtime, probabilities.begin());
  return Rcpp::List::create(Rcpp::Named("probabilities") = probabilities,
                            Rcpp::Named("labels") = field_to_r(field, model, runtime));
}

// A column of labels per draw, or the reason why there are none.
// [[Rcpp::export(rng = false)]]
SEXP cpp_coupled_draws(const Rcpp::List& asked, const int n, const Rcpp::NumericVector& seed) {
  Query query(asked);
  Rcpp::IntegerVector labels = query.copies(n);
  const Coupled outcome = draw_from_the_past(Graph(query.law, query.runtime), n, read_seed(seed),
                                             query.runtime, labels.begin());
  if (outcome == Coupled::drawn) return labels;
  return Rcpp::wrap(outcome == Coupled::too_slow ? "slow" : "unserved");
}
