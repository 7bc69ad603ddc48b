// Draws of a field.
#include "simulation.h"

using namespace mrf2d;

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
