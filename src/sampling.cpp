// Routines that run a chain. `run` is the list that chain_run() makes in R: the starting labels,
// whether to randomise them, the fixed pixels, the sampler, the seed and a progress function.
#include "bridge.h"
#include "core/monte_carlo.h"
#include "core/potts.h"

using namespace mrf2d;

namespace {

Field starting_field(const Rcpp::List& run, const Rcpp::List& model, Runtime& runtime) {
  Field field = read_field(run["labels"], model, runtime);
  SEXP mask = run["fixed"];
  if (mask == R_NilValue) return field;
  const int* fixed = LOGICAL(mask);
  field.fixed.resize(field.labels.size());
  field.lattice.for_pixels(0, field.lattice.n_pixels(), [&](const Index pixel, const Index site) {
    field.fixed[site] = static_cast<std::uint8_t>(fixed[pixel]);
  });
  return field;
}

struct Simulation {
  Simulation(const Rcpp::List& run, const Rcpp::List& model)
      : runtime(make_runtime(run["progress"])),
        chain(starting_field(run, model, runtime),
              static_cast<Method>(Rcpp::as<int>(run["method"])), read_seed(run["seed"]), runtime) {
    if (Rcpp::as<bool>(run["randomise"])) chain.randomise();
  }

  Runtime runtime;
  Chain chain;
};

Index read_count(const Rcpp::List& list, const char* name) {
  return static_cast<Index>(Rcpp::as<double>(list[name]));
}

Rcpp::NumericVector allocate_matrix(const Index n_rows, const Index n_columns) {
  Rcpp::NumericVector matrix(allocate(REALSXP, n_rows * n_columns));
  matrix.attr("dim") = Rcpp::IntegerVector::create(int(n_rows), int(n_columns));
  return matrix;
}

}  // namespace

// Whether the cluster sampler can serve `model`.
// [[Rcpp::export(rng = false)]]
bool cpp_is_attractive(const Rcpp::List& model) {
  const Lattice lattice = read_lattice(model);
  const Conditional law(lattice, Rcpp::as<int>(model["n_labels"]), read_potentials(model));
  return attractions(law).has_value();
}

// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_sample(const Rcpp::List& run, const Rcpp::List& model,
                               const double cycles) {
  Simulation sim(run, model);
  sim.runtime.expect_steps(cycles);
  sim.chain.set_potentials(read_potentials(model));
  sim.chain.run(static_cast<Index>(cycles), true);
  return write_field(sim.chain.field(), model, sim.runtime);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sample_statistics(const Rcpp::List& run, const Rcpp::List& model,
                                 const Rcpp::List& plan) {
  const Family family = read_family(model);
  const Index n_draws = read_count(plan, "nmc");
  const Index burnin = read_count(plan, "burnin");
  const Index cycles = read_count(plan, "cycles");
  Rcpp::NumericVector statistics = allocate_matrix(n_draws, family.n_parameters);
  Simulation sim(run, model);
  sim.runtime.expect_steps(double(burnin) + double(n_draws) * double(cycles));
  sim.chain.set_potentials(read_potentials(model));
  sim.chain.run(burnin, true);
  draw_statistics(sim.chain, family, n_draws, cycles, statistics.begin(), sim.runtime);
  return Rcpp::List::create(
      Rcpp::Named("statistics") = statistics,
      Rcpp::Named("labels") = write_field(sim.chain.field(), model, sim.runtime));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_approximate(const Rcpp::List& run, const Rcpp::List& model, const Rcpp::List& plan) {
  using Numbers = std::vector<double>;
  const Family family = read_family(model);
  const Approximation steps{Rcpp::as<Numbers>(plan["target"]), Rcpp::as<Numbers>(plan["gains"]),
                            Rcpp::as<Numbers>(plan["start"]),  read_count(plan, "cycles"),
                            read_count(plan, "refresh_each"),  read_count(plan, "refresh_cycles")};
  Rcpp::NumericVector statistics = allocate_matrix(Index(steps.gains.size()), family.n_parameters);
  Rcpp::NumericVector parameters = allocate_matrix(Index(steps.gains.size()), family.n_parameters);
  Simulation sim(run, model);
  approximate(sim.chain, family, steps, statistics.begin(), parameters.begin(), sim.runtime);
  return Rcpp::List::create(Rcpp::Named("statistics") = statistics,
                            Rcpp::Named("parameters") = parameters);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_anneal(const Rcpp::List& run, const Rcpp::List& model,
                               const std::vector<double>& scales) {
  Simulation sim(run, model);
  return anneal(sim.chain, Rcpp::as<std::vector<double>>(model["theta"]), scales, sim.runtime);
}
