// A chain, set up from R's lists.
#ifndef MRF2D_SIMULATION_H
#define MRF2D_SIMULATION_H

#include "bridge.h"
#include "samplers/chain.h"

namespace mrf2d {

// The list that chain_run() makes in R. It points into that list.
struct Run {
  explicit Run(const Rcpp::List& list)
      : labels(element(list, "labels")),
        fixed(element(list, "fixed")),
        progress(element(list, "progress")),
        randomise(Rf_asLogical(element(list, "randomise")) == TRUE),
        method(method_named(Rcpp::as<std::string>(element(list, "sampler")))),
        seed(read_seed(element(list, "seed"))) {}

  SEXP labels;
  SEXP fixed;
  SEXP progress;
  bool randomise;
  Method method;
  std::uint64_t seed;
};

struct Simulation {
  Simulation(const Run& run, const Rcpp::List& law)
      : model(law),
        runtime(make_runtime(run.progress)),
        chain(field_from_r(run.labels, model, runtime, run.fixed), run.method, run.seed, runtime) {
    if (run.randomise) chain.randomise();
  }

  Rcpp::IntegerVector labels() { return field_to_r(chain.field(), model, runtime); }

  Model model;
  Runtime runtime;
  Chain chain;
};

}  // namespace mrf2d

#endif
