// All the terms of a model on one lattice. No algorithm above this knows their kinds.
#ifndef MRF2D_CORE_TERMS_H
#define MRF2D_CORE_TERMS_H

#include <memory>
#include <string>
#include <vector>

#include "terms/term.h"

namespace mrf2d {

class Terms {
 public:
  // Starts with the pair terms of `family`.
  Terms(const Field& field, const Family& family);

  // `kind` is a name in the table of terms.cpp. The values of `columns` must outlive this.
  void add(const std::string& kind, const Field& field, const Columns& columns);

  Index size() const { return size_; }
  bool varies_by_pixel() const;

  void fill(const double* coefficients, const Lattice& lattice, Law& law) const;
  void add_statistics(const Field& field, double* statistics, Runtime& runtime) const;

  Index most_gains() const { return most_gains_; }
  Gain* gains(const Field& field, const Index site, const Index pixel, Gain* out) const {
    for (const auto& term : terms_) out = term->gains(field, site, pixel, out);
    return out;
  }

 private:
  Family family_;
  std::vector<std::unique_ptr<Term>> terms_;
  Index size_ = 0;
  Index most_gains_ = 0;
};

// A field of a sample. Its fixed pixels serve as neighbours only.
struct Observed {
  Field field;
  Terms terms;
};

// The parameters that a fit moves. The `active` coefficients are those of `origin` plus `basis`
// times the parameters; the others, offsets and held terms, stay as they are in `origin`.
struct Space {
  Index size() const { return n_parameters; }

  std::vector<double> coefficients(const double* parameters) const;

  // Statistics or slopes for the parameters, from those of the active coefficients.
  std::vector<double> project(const double* by_active) const;

  // The same from those of all coefficients.
  std::vector<double> select(const std::vector<double>& by_coefficient) const;

  std::vector<double> origin;
  std::vector<int> active;    // from 0
  std::vector<double> basis;  // active x parameters; empty for the identity
  Index n_parameters;
};

}  // namespace mrf2d

#endif
