// One kind of term in a model: a part of the energy that is linear in its coefficients.
#ifndef MRF2D_CORE_TERM_H
#define MRF2D_CORE_TERM_H

#include <memory>
#include <vector>

#include "model/conditional.h"
#include "model/family.h"

namespace mrf2d {

// The arrays that Potentials views. Those that no term fills stay empty.
struct Law {
  Potentials potentials() const {
    const auto view = [](const auto& values) { return values.empty() ? nullptr : values.data(); };
    return {theta.data(), view(label_alpha), view(pixel_alpha), view(pair_weights)};
  }

  std::vector<double> theta;
  std::vector<double> label_alpha;
  LargeVector<double> pixel_alpha;
  LargeVector<double> pair_weights;
};

// With `label` at some site, the statistic of `coefficient` gains `value`. What all labels gain
// alike may be left out.
struct Gain {
  int label;
  int coefficient;
  double value;
};

// A view of an R matrix with a row per pixel, or with one row for all.
struct Columns {
  const double* values;
  Index n_rows;
  Index n_columns;
};

// What a term is made from. `field` has the lattice and the number of labels.
struct TermSource {
  const Field& field;
  Family family;
  Columns columns;
  int first;  // the number of its first coefficient among those of all terms
};

// Coefficients and statistics are passed whole, so a term's own begin at `first`.
class Term {
 public:
  virtual ~Term() = default;

  virtual Index size() const = 0;
  virtual bool varies_by_pixel() const = 0;

  // Puts its potentials into `law`, after the terms before it.
  virtual void fill(const double* coefficients, const Lattice& lattice, Law& law) const = 0;

  virtual void add_statistics(const Field& field, double* statistics, Runtime& runtime) const = 0;

  // Writes the gains at one site, at most most_gains() of them, and returns their end.
  virtual Gain* gains(const Field& field, Index site, Index pixel, Gain* out) const = 0;
  virtual Index most_gains() const = 0;
};

}  // namespace mrf2d

#endif
