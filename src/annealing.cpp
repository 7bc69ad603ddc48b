// Energies along a path of potentials.
#include "inference/annealing.h"

#include "simulation.h"

using namespace mrf2d;

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_anneal(const Rcpp::List& run, const Rcpp::List& model,
                               const std::vector<double>& scales) {
  Simulation sim(Run(run), model);
  const double* theta = sim.model.potentials.theta;
  return anneal(sim.chain, {theta, theta + sim.model.n_cells()}, scales, sim.runtime);
}
