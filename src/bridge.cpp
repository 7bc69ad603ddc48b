#include "bridge.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <string>

namespace mrf2d {
namespace {

bool is_missing(const int value) { return value == NA_INTEGER; }
bool is_missing(const double value) { return std::isnan(value); }

template <class Value>
void copy_labels(const Value* from, Field& field, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  runtime.for_pieces(Pieces(lattice.n_pixels(), 0.5), [&](const Index begin, const Index end) {
    lattice.for_runs(begin, end, [&](const Index pixel, const Index site, const Index length) {
      Label* to = &field.labels[site];
      if (from == nullptr) return static_cast<void>(std::fill_n(to, length, 0));
      const Value* values = from + pixel;
      const Label outside = field.outside;
#ifdef _OPENMP
#pragma omp simd
#endif
      for (Index i = 0; i < length; ++i) {
        to[i] = is_missing(values[i]) ? outside : static_cast<Label>(values[i]);
      }
    });
  });
}

const double* numbers_or_null(SEXP values) { return values == R_NilValue ? nullptr : REAL(values); }

}  // namespace

SEXP element(const Rcpp::List& list, const char* name) {
  return list.containsElementNamed(name) ? static_cast<SEXP>(list[name]) : R_NilValue;
}

Runtime make_runtime(SEXP progress) {
  return Runtime([progress](const double fraction) {
    // Rcpp::checkUserInterrupt() would turn the error of a time limit into an interrupt.
    Rcpp::unwindProtect([] {
      R_CheckUserInterrupt();
      return R_NilValue;
    });
    if (Rf_isFunction(progress) == TRUE) Rcpp::Function{progress}(fraction);
  });
}

Model::Model(const Rcpp::List& list)
    : dim(element(list, "dim")),
      sides{dim[0], dim[1], dim.size() > 2 ? dim[2] : 1},
      periodic(Rcpp::as<bool>(list["periodic"])),
      n_labels(Rcpp::as<int>(list["n_labels"])) {
  const Rcpp::IntegerMatrix rows = list["positions"];
  positions.resize(rows.nrow());
  for (int r = 0; r < rows.nrow(); ++r) {
    for (int axis = 0; axis < rows.ncol(); ++axis) positions[r][axis] = rows(r, axis);
  }
  potentials.theta = numbers_or_null(element(list, "theta"));
  potentials.pair_weights = numbers_or_null(element(list, "weights"));
  SEXP alpha = element(list, "alpha");
  const bool per_label = Rf_xlength(alpha) == n_labels;
  (per_label ? potentials.label_alpha : potentials.pixel_alpha) = numbers_or_null(alpha);
  SEXP table = element(list, "table");
  if (table == R_NilValue) return;
  family = {INTEGER(table), Rf_xlength(table), Rcpp::as<int>(list["n_parameters"])};
}

Field field_from_r(SEXP labels, const Model& model, Runtime& runtime, SEXP fixed) {
  Field field(model.lattice(), model.n_labels);
  if (TYPEOF(labels) == REALSXP) {
    copy_labels(REAL(labels), field, runtime);
  } else {
    copy_labels(labels == R_NilValue ? nullptr : INTEGER(labels), field, runtime);
  }
  field.refresh_ghosts();
  if (fixed == R_NilValue) return field;
  const int* is_fixed = LOGICAL(fixed);
  field.fixed.resize(field.labels.size());
  field.lattice.for_pixels(0, field.lattice.n_pixels(), [&](const Index pixel, const Index site) {
    field.fixed[site] = static_cast<std::uint8_t>(is_fixed[pixel]);
  });
  return field;
}

Rcpp::IntegerVector field_to_r(const Field& field, const Model& model, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  Rcpp::IntegerVector labels(allocate(INTSXP, lattice.n_pixels()));
  int* out = labels.begin();
  runtime.for_pieces(Pieces(lattice.n_pixels(), 0.5), [&](const Index begin, const Index end) {
    lattice.for_runs(begin, end, [&](const Index pixel, const Index site, const Index length) {
      const Label* from = &field.labels[site];
      int* to = out + pixel;
      const int outside = field.outside;
      const int missing = NA_INTEGER;
#ifdef _OPENMP
#pragma omp simd
#endif
      for (Index i = 0; i < length; ++i) to[i] = from[i] == outside ? missing : from[i];
    });
  });
  labels.attr("dim") = model.dim;
  return labels;
}

void shape_as_layers(SEXP values, const Model& model) {
  Rcpp::IntegerVector shape = model.dim;
  Rcpp::CharacterVector labels(model.n_labels);
  for (Index k = 0; k < labels.size(); ++k) labels[k] = std::to_string(k);
  shape.push_back(static_cast<int>(labels.size()));
  Rcpp::List names(shape.size());
  names[shape.size() - 1] = labels;
  Rf_setAttrib(values, R_DimSymbol, shape);
  Rf_setAttrib(values, R_DimNamesSymbol, names);
}

std::uint64_t read_seed(const Rcpp::NumericVector& halves) {
  return static_cast<std::uint64_t>(halves[0]) << 32U | static_cast<std::uint64_t>(halves[1]);
}

Rcpp::RObject allocate(const SEXPTYPE type, const Index length) {
  return Rcpp::unwindProtect([&] { return Rf_allocVector(type, length); });
}

namespace {

template <class Value>
double highest_label(const Value* values, const Index length) {
  Value highest = 0;
  int invalid = 0;
#if defined(_OPENMP) && !defined(__clang__)  // clang 14 warns that it cannot do this for doubles
#pragma omp simd reduction(max : highest) reduction(| : invalid)
#endif
  for (Index i = 0; i < length; ++i) {
    const Value value = is_missing(values[i]) ? 0 : values[i];
    const Value bounded = value < 0 || value > 255 ? 0 : value;
    invalid |= int(value != Value(int(bounded)));
    highest = value > highest ? value : highest;
  }
  return invalid != 0 ? NA_REAL : double(highest);
}

// Integers without NA are the commonest field, and their bytes can be compared sixteen at a time.
double highest_integer(const int* values, const Index length) {
  using Bytes = std::uint8_t __attribute__((vector_size(16)));
  constexpr Index step = sizeof(Bytes) / sizeof(int);
  const Index whole = length / step * step;
  Bytes most{};
  for (Index i = 0; i < whole; i += step) {
    Bytes next;
    std::memcpy(&next, values + i, sizeof next);
    most = most > next ? most : next;
  }
  std::array<int, 2 * step> left{};
  std::memcpy(left.data(), &most, sizeof most);
  const auto is_byte = [](const int value) { return value >= 0 && value <= 255; };
  if (!std::all_of(left.begin(), left.end(), is_byte)) return highest_label(values, length);
  std::copy(values + whole, values + length, left.begin() + step);
  return highest_label(left.data(), Index(left.size()));
}

}  // namespace
}  // namespace mrf2d

// The largest label, or NA unless all values are NA or whole numbers that fit a byte.
// [[Rcpp::export(rng = false)]]
double cpp_highest_label(SEXP labels) {
  if (TYPEOF(labels) == REALSXP) return mrf2d::highest_label(REAL(labels), Rf_xlength(labels));
  return mrf2d::highest_integer(INTEGER(labels), Rf_xlength(labels));
}

// [[Rcpp::export(rng = false)]]
double cpp_padded_size(const Rcpp::List& model) {
  return double(mrf2d::Model(model).lattice().n_sites());
}
