// Energies along a path of potentials.
#include "solvers/annealing.h"

#include "simulation.h"

using namespace mrf2d;

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_anneal(const Rcpp::List& run, const Rcpp::List& model,
                      const std::vector<double>& scales, const std::vector<int>& cycles) {
  Simulation sim(Run(run), model);
  const Annealing found = anneal(sim.chain, sim.model.potentials, scales, sim.runtime, cycles);
  return Rcpp::List::create(Rcpp::Named("energies") = found.energies,
                            Rcpp::Named("costs") = found.costs);
}

// [[Rcpp::export(rng = false)]]
double cpp_pair_energy(SEXP labels, const Rcpp::List& law) {
  const Model model(law);
  Runtime runtime = make_runtime();
  return pair_energy(field_from_r(labels, model, runtime), model.potentials, runtime);
}
