// A model's terms: from coefficients to potentials, and from fields to statistics.
#include "design.h"

#include <string>
#include <utility>

namespace mrf2d {

Model model_of_field(const Rcpp::List& field) { return Model(Rcpp::List(element(field, "model"))); }

Observed observed_from_r(const Rcpp::List& field, Runtime& runtime) {
  const Model model = model_of_field(field);
  Field labels = field_from_r(element(field, "labels"), model, runtime, element(field, "fixed"));
  Terms terms(labels, model.family);
  const Rcpp::List values(element(field, "values"));
  for (Index i = 0; i < values.size(); ++i) {
    const Rcpp::CharacterVector kinds = values.names();
    SEXP matrix = values[i];
    terms.add(std::string(kinds[i]), labels, {REAL(matrix), Rf_nrows(matrix), Rf_ncols(matrix)});
  }
  return {std::move(labels), std::move(terms)};
}

std::vector<Observed> sample_from_r(const Rcpp::List& fields, Runtime& runtime) {
  std::vector<Observed> sample;
  sample.reserve(fields.size());
  for (SEXP field : fields) sample.push_back(observed_from_r(field, runtime));
  return sample;
}

Space space_from_r(const Rcpp::List& space) {
  using Numbers = std::vector<double>;
  auto active = Rcpp::as<std::vector<int>>(space["active"]);
  for (int& index : active) --index;
  SEXP basis = element(space, "basis");
  return {Rcpp::as<Numbers>(space["origin"]), std::move(active),
          basis == R_NilValue ? Numbers() : Rcpp::as<Numbers>(basis), Rcpp::as<int>(space["size"])};
}

namespace {

template <class Values>
Rcpp::RObject numbers_or_null(const Values& values) {
  if (values.empty()) return R_NilValue;
  const Rcpp::RObject numbers = allocate(REALSXP, Index(values.size()));
  std::copy(values.begin(), values.end(), REAL(numbers));
  return numbers;
}

}  // namespace
}  // namespace mrf2d

using namespace mrf2d;

// The statistic of every working coefficient, summed over the fields.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_sample_totals(const Rcpp::List& fields) {
  Runtime runtime = make_runtime();
  std::vector<double> sums;
  for (SEXP field : fields) {
    const Observed observed = observed_from_r(field, runtime);
    sums.resize(observed.terms.size());
    observed.terms.add_statistics(observed.field, sums.data(), runtime);
  }
  return sums;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_field_law(const Rcpp::List& field, const std::vector<double>& coefficients) {
  Runtime runtime = make_runtime();
  const Observed observed = observed_from_r(field, runtime);
  Law law;
  observed.terms.fill(coefficients.data(), observed.field.lattice, law);
  const Rcpp::RObject alpha =
      law.pixel_alpha.empty() ? numbers_or_null(law.label_alpha) : numbers_or_null(law.pixel_alpha);
  const Rcpp::RObject weights = numbers_or_null(law.pair_weights);
  return Rcpp::List::create(Rcpp::Named("theta") = law.theta, Rcpp::Named("alpha") = alpha,
                            Rcpp::Named("weights") = weights);
}

// columns %*% rotation. R's own product passes over tall matrices many times, and differs by BLAS.
// [[Rcpp::export(rng = false)]]
Rcpp::RObject cpp_rotate_columns(SEXP columns, SEXP rotation) {
  Runtime runtime = make_runtime();
  const Index n_rows = Rf_nrows(columns);
  const Index n_from = Rf_nrows(rotation);
  const int n_to = Rf_ncols(rotation);
  Rcpp::RObject result = allocate(REALSXP, n_rows * n_to);
  const double* from = REAL(columns);
  const double* factors = REAL(rotation);
  double* to = REAL(result);
  advise_huge_pages(to, sizeof(double) * n_rows * n_to);  // page faults were most of the time
  runtime.for_stretches(n_rows, double(n_from * n_to), [&](const Index begin, const Index end) {
    for (Index b = 0; b < n_to; ++b) {
      double* column = to + b * n_rows + begin;
      std::fill_n(column, end - begin, 0);
      for (Index a = 0; a < n_from; ++a) {
        const double factor = factors[a + b * n_from];
        if (factor != 0) add_multiple(column, factor, from + a * n_rows + begin, end - begin);
      }
    }
  });
  result.attr("dim") = Rcpp::IntegerVector::create(int(n_rows), n_to);
  return result;
}
