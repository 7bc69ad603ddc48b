// A chain for each field of a sample, set up from R's lists.
#ifndef MRF2D_SAMPLE_SIMULATION_H
#define MRF2D_SAMPLE_SIMULATION_H

#include "design.h"
#include "estimators/ensemble.h"
#include "simulation.h"

namespace mrf2d {

// The present labels of chains that were made from `fields`.
inline Rcpp::List labels_of(const Ensemble& chains, const Rcpp::List& fields, Runtime& runtime) {
  Rcpp::List all(fields.size());
  for (Index i = 0; i < fields.size(); ++i) {
    all[i] = field_to_r(chains.field(i), model_of_field(fields[i]), runtime);
  }
  return all;
}

// The chains start at the labels of `fields`.
struct SampleSimulation {
  SampleSimulation(const Run& run, const Rcpp::List& fields, const Rcpp::List& space)
      : runtime(make_runtime(run.progress)),
        chains(sample_from_r(fields, runtime), space_from_r(space), run.method, run.seed, runtime) {
  }

  Rcpp::List labels(const Rcpp::List& fields) { return labels_of(chains, fields, runtime); }

  Runtime runtime;
  Ensemble chains;
};

}  // namespace mrf2d

#endif
