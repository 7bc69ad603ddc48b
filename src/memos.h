// Values that R has worked out from a call's arguments, kept under an outline of those arguments.
#ifndef MRF2D_MEMOS_H
#define MRF2D_MEMOS_H

#include <memory>
#include <optional>

#include "bridge.h"

namespace mrf2d {

struct Memo {
  Rcpp::RObject value;
  std::optional<Model> model;  // `value`, once recall_model() has read it
};

// The model that remember_model() kept in R, with `theta` for its potentials; or null.
std::shared_ptr<const Memo> recall_model(SEXP key, SEXP field, SEXP theta = R_NilValue);

}  // namespace mrf2d

#endif
