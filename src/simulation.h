// A chain, set up from R's lists.
#ifndef MRF2D_SIMULATION_H
#define MRF2D_SIMULATION_H

#include "bridge.h"
#include "samplers/chain.h"

namespace mrf2d {

// The list that chain_run() makes in R. It points into that list.
struct Run {
  explicit Run(const Rcpp::List& list)
      : labels(list["labels"]),
        fixed(list["fixed"]),
        progress(list["progress"]),
        randomise(Rcpp::as<bool>(list["randomise"])),
        method(method_named(Rcpp::as<std::string>(list["sampler"]))),
        seed(read_seed(list["seed"])) {}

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
