// Draws of a field.
#include "model/potts.h"
#include "simulation.h"

using namespace mrf2d;

// Whether the cluster sampler can serve `law`.
// [[Rcpp::export(rng = false)]]
bool cpp_is_attractive(const Rcpp::List& law) {
  const Model model(law);
  const Lattice lattice = model.lattice();
  return attractions(Conditional(lattice, model.n_labels, model.potentials)).has_value();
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
