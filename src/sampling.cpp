// Draws of a field.
#include "memos.h"
#include "simulation.h"

using namespace mrf2d;

namespace {

// Two whole numbers of 32 bits. R raises an error here if `.Random.seed` is not valid.
std::array<double, 2> draw_halves() {
  GetRNGstate();
  const auto half = [] { return std::floor(R::runif(0, 1) * 0x1p32); };
  const std::array<double, 2> halves{half(), half()};
  PutRNGstate();
  return halves;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_draw_seed() {
  const std::array<double, 2> halves = draw_halves();
  return Rcpp::NumericVector{halves[0], halves[1]};
}

// The samplers by name, each with its refusal of a law that it cannot serve, or "" if it has none.
// [[Rcpp::export(rng = false)]]
Rcpp::CharacterVector cpp_samplers() {
  const auto count = Index(sampler_kinds().size());
  Rcpp::CharacterVector names(count);
  Rcpp::CharacterVector refusals(count);
  for (Index row = 0; row < count; ++row) {
    names[row] = sampler_kinds()[row].name;
    refusals[row] = sampler_kinds()[row].refusal;
  }
  refusals.names() = names;
  return refusals;
}

// For a sampler that has a refusal.
// [[Rcpp::export(rng = false)]]
bool cpp_sampler_serves(const std::string& name, const Rcpp::List& law) {
  const Model model(law);
  const Lattice lattice = model.lattice();
  return kind_of(method_named(name)).serves(Conditional(lattice, model.n_labels, model.potentials));
}

// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_sample(const Rcpp::List& run, const Rcpp::List& model,
                               const double cycles) {
  Simulation sim(Run(run), model);
  sim.runtime.expect_steps(cycles);
  sim.chain.set_potentials(sim.model.potentials);
  sim.chain.run(static_cast<Index>(cycles), true);
  return sim.labels();
}

// `labels` is NULL for a uniform start. `sampler` and `cycles` are as given, and part of `key`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_sample_again(SEXP key, SEXP labels, SEXP theta, SEXP sampler, SEXP cycles) {
  const auto memo = recall_model(key, labels, theta);
  if (!memo) return R_NilValue;
  const Model& model = *memo->model;
  const std::array<double, 2> halves = draw_halves();
  const std::uint64_t seed = std::uint64_t(halves[0]) << 32U | std::uint64_t(halves[1]);
  const Method method = method_named(CHAR(STRING_ELT(sampler, 0)));
  Runtime runtime = make_runtime();
  Chain chain(field_from_r(labels, model, runtime), method, seed, runtime);
  if (labels == R_NilValue) chain.randomise();
  chain.set_potentials(model.potentials);
  chain.run(static_cast<Index>(Rf_asReal(cycles)));
  return field_to_r(chain.field(), model, runtime);
}
