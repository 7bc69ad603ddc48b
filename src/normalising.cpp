// Exact answers by the transfer recursion.
#include <cmath>

#include "query.h"
#include "solvers/transfer.h"

using namespace mrf2d;

namespace {

// R has made sure that the bands are narrow enough.
Transfer transfer_for(Query& query, const double most_states) {
  return {query.law, find_bands(query.law, query.model.sides, most_states, query.runtime).value(),
          query.runtime};
}

}  // namespace

// The most states of any band, and the rough nanoseconds of one pass. Both are Inf past the limit.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_transfer_cost(const Rcpp::List& asked, const double most_states) {
  Query query(asked);
  const auto found = find_bands(query.law, query.model.sides, most_states, query.runtime);
  if (!found) return {R_PosInf, R_PosInf};
  const double n_labels = query.model.n_labels;
  double most = 1;
  double work = 0;
  for (const Band& band : found->bands) {
    const double states = std::pow(n_labels, band.memory);
    most = std::max(most, states);
    work += double(band.size()) * (200 + n_labels * (states / 2 + 5 * n_labels * band.memory));
  }
  return {most, work};
}

// [[Rcpp::export(rng = false)]]
double cpp_transfer_constant(const Rcpp::List& asked, const double most_states) {
  Query query(asked);
  return exact_log_constant(transfer_for(query, most_states));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_transfer_marginals(const Rcpp::List& asked, const double most_states) {
  Query query(asked);
  Rcpp::NumericVector probabilities = certainties(query.field, query.model, query.runtime);
  exact_marginals(transfer_for(query, most_states), probabilities.begin());
  return probabilities;
}

// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_transfer_draws(const Rcpp::List& asked, const double most_states,
                                       const int n, const Rcpp::NumericVector& seed) {
  Query query(asked);
  Rcpp::IntegerVector labels = query.copies(n);
  draw_backwards(transfer_for(query, most_states), n, read_seed(seed), labels.begin());
  return labels;
}

// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_transfer_mode(const Rcpp::List& asked, const double most_states) {
  Query query(asked);
  Rcpp::IntegerVector labels = field_to_r(query.field, query.model, query.runtime);
  exact_mode(transfer_for(query, most_states), labels.begin());
  return labels;
}
