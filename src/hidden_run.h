// A hidden field with its emission and its labeller, set up from R's lists.
#ifndef MRF2D_HIDDEN_RUN_H
#define MRF2D_HIDDEN_RUN_H

#include <cmath>
#include <map>
#include <string>

#include "emissions.h"
#include "hidden/labeller.h"

namespace mrf2d {

// The list that labelling() makes in R. It points into that list.
struct Labelling {
  explicit Labelling(const Rcpp::List& list)
      : method(Rcpp::as<std::string>(list["method"])),
        region(REAL(list["region"])),
        labels(list["labels"]),
        known(list["known"]),
        progress(list["progress"]),
        strength(Rcpp::as<double>(list["strength"])),
        effort{Rcpp::as<int>(list["sweeps"]), read_seed(list["seed"])},
        probabilities(Rcpp::as<bool>(list["probabilities"])) {}

  Field field(const Model& model, Runtime& runtime) const {
    Field field = field_from_r(labels, model, runtime);
    const int* given = known == R_NilValue ? nullptr : INTEGER(known);
    if (given != nullptr) field.fixed.resize(field.labels.size());
    field.lattice.for_pixels(0, field.lattice.n_pixels(), [&](const Index pixel, const Index site) {
      if (std::isnan(region[pixel])) {
        field.labels[site] = field.outside;
      } else if (given != nullptr && given[pixel] != NA_INTEGER) {
        field.labels[site] = static_cast<Label>(given[pixel]);
        field.fixed[site] = 1;
      } else if (field.labels[site] == field.outside) {
        field.labels[site] = 0;
      }
    });
    return field;
  }

  std::string method;
  const double* region;  // NA outside
  SEXP labels;
  SEXP known;
  SEXP progress;
  double strength;
  Effort effort;
  bool probabilities;
};

inline std::unique_ptr<BoundEmission> make_emission(const Rcpp::List& list,
                                                    const HiddenField& hidden) {
  const std::map<std::string, MakeEmission*> makers{{"gaussian", gaussian_emission},
                                                    {"given", given_emission}};
  return makers.at(Rcpp::as<std::string>(list["kind"]))(list, hidden);
}

struct HiddenRun {
  HiddenRun(const Rcpp::List& evidence, const Rcpp::List& law, const Rcpp::List& list)
      : labelling(list),
        model(law),
        runtime(make_runtime(labelling.progress)),
        hidden(labelling.field(model, runtime), model.potentials, runtime),
        emission(make_emission(evidence, hidden)),
        labeller(make_labeller(labelling.method, hidden, *emission, labelling.effort)) {
    hidden.set_strength(labelling.strength);
  }

  void start() const { labeller->start(labelling.labels != R_NilValue); }

  // The final labels, their probabilities if wanted, the strength, and if `scored` the
  // pseudo-likelihood.
  Rcpp::List finish(const bool scored, const bool held_out) {
    Rcpp::RObject probabilities;
    if (labelling.probabilities) {
      const Index size = hidden.field().lattice.n_pixels() * model.n_labels;
      probabilities = allocate(REALSXP, size);
      std::fill_n(REAL(probabilities), size, NA_REAL);
      shape_as_layers(probabilities, model);
    }
    labeller->finish(labelling.probabilities ? REAL(probabilities) : nullptr);
    const double log_pl = scored ? labeller->log_pseudo_likelihood(held_out) : NA_REAL;
    using Rcpp::Named;
    return Rcpp::List::create(Named("labels") = field_to_r(hidden.field(), model, runtime),
                              Named("probabilities") = probabilities,
                              Named("strength") = hidden.strength(), Named("log_pl") = log_pl);
  }

  Labelling labelling;
  Model model;
  Runtime runtime;
  HiddenField hidden;
  std::unique_ptr<BoundEmission> emission;
  std::unique_ptr<Labeller> labeller;
};

}  // namespace mrf2d

#endif
