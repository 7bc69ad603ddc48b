// Routines that take statistics along a chain.
#include "inference/monte_carlo.h"

#include "simulation.h"

using namespace mrf2d;

namespace {

Index read_count(const Rcpp::List& list, const char* name) {
  return static_cast<Index>(Rcpp::as<double>(list[name]));
}

Rcpp::NumericVector allocate_matrix(const Index n_rows, const Index n_columns) {
  Rcpp::NumericVector matrix(allocate(REALSXP, n_rows * n_columns));
  matrix.attr("dim") = Rcpp::IntegerVector::create(int(n_rows), int(n_columns));
  return matrix;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sample_statistics(const Rcpp::List& run, const Rcpp::List& model,
                                 const Rcpp::List& plan) {
  const Family family = Model(model).family;
  const Index n_draws = read_count(plan, "nmc");
  const Index burnin = read_count(plan, "burnin");
  const Index cycles = read_count(plan, "cycles");
  Rcpp::NumericVector statistics = allocate_matrix(n_draws, family.n_parameters);
  Simulation sim(Run(run), model);
  sim.runtime.expect_steps(double(burnin) + double(n_draws) * double(cycles));
  sim.chain.set_potentials(sim.model.potentials);
  sim.chain.run(burnin, true);
  draw_statistics(sim.chain, family, n_draws, cycles, statistics.begin(), sim.runtime);
  return Rcpp::List::create(Rcpp::Named("statistics") = statistics,
                            Rcpp::Named("labels") = sim.labels());
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_approximate(const Rcpp::List& run, const Rcpp::List& model, const Rcpp::List& plan) {
  using Numbers = std::vector<double>;
  const Family family = Model(model).family;
  const Approximation steps{Rcpp::as<Numbers>(plan["target"]), Rcpp::as<Numbers>(plan["gains"]),
                            Rcpp::as<Numbers>(plan["start"]),  read_count(plan, "cycles"),
                            read_count(plan, "refresh_each"),  read_count(plan, "refresh_cycles")};
  Rcpp::NumericVector statistics = allocate_matrix(Index(steps.gains.size()), family.n_parameters);
  Rcpp::NumericVector parameters = allocate_matrix(Index(steps.gains.size()), family.n_parameters);
  Simulation sim(Run(run), model);
  approximate(sim.chain, family, steps, statistics.begin(), parameters.begin(), sim.runtime);
  return Rcpp::List::create(Rcpp::Named("statistics") = statistics,
                            Rcpp::Named("parameters") = parameters);
}
