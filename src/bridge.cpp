#include "bridge.h"

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <cstring>
#include <string>

namespace mrf2d {
namespace {

bool is_missing(const int value) { return value == INT_MIN; }  // NA_INTEGER, but a constant
bool is_missing(const double value) { return std::isnan(value); }

template <class Value>
Label label_of(const Value value, const Label outside) {
  return static_cast<Label>(static_cast<int>(is_missing(value) ? Value(outside) : value));
}

// Values are read so many at a time, which the compiler turns into vectors.
constexpr Index block = 16;

template <class Value>
void copy_block(const Value* values, const Label outside, Label* to) {
  std::array<Label, block> labels;  // NOLINT(*-member-init): filled by the next loop
  for (Index i = 0; i < block; ++i) labels[i] = label_of(values[i], outside);
  store(to, labels);
}

template <class Value>
void copy_labels(const Value* from, Field& field, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  runtime.for_pieces(Pieces(lattice.n_pixels(), 0.5), [&](const Index begin, const Index end) {
    lattice.for_runs(begin, end, [&](const Index pixel, const Index site, const Index length) {
      Label* to = &field.labels[site];
      if (from == nullptr) return static_cast<void>(std::fill_n(to, length, 0));
      const Value* values = from + pixel;
      const Label outside = field.outside;
      if (length < block) {
        for (Index i = 0; i < length; ++i) to[i] = label_of(values[i], outside);
        return;
      }
      // The last block may overlap the one before it.
      for (Index i = 0; i < length; i += block) {
        const Index first = std::min(i, length - block);
        copy_block(values + first, outside, to + first);
      }
    });
  });
}

const double* numbers_or_null(SEXP values) { return values == R_NilValue ? nullptr : REAL(values); }

}  // namespace

SEXP element(const Rcpp::List& list, const char* name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (Index i = 0, n = Rf_xlength(names); i < n; ++i) {
    if (std::strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(list, i);
  }
  return R_NilValue;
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
      periodic(Rf_asLogical(element(list, "periodic")) == TRUE),
      n_labels(Rf_asInteger(element(list, "n_labels"))) {
  const Rcpp::IntegerVector rows = element(list, "positions");
  const Index n_rows = Rf_nrows(rows);
  positions.resize(n_rows);
  for (Index i = 0; i < rows.size(); ++i) positions[i % n_rows][i / n_rows] = rows[i];
  potentials.theta = numbers_or_null(element(list, "theta"));
  potentials.pair_weights = numbers_or_null(element(list, "weights"));
  SEXP alpha = element(list, "alpha");
  const bool per_label = Rf_xlength(alpha) == n_labels;
  (per_label ? potentials.label_alpha : potentials.pixel_alpha) = numbers_or_null(alpha);
  SEXP table = element(list, "table");
  if (table == R_NilValue) return;
  family = {INTEGER(table), Rf_xlength(table), Rf_asInteger(element(list, "n_parameters"))};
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

using Bytes = std::uint8_t __attribute__((vector_size(16)));
using Ints = std::int32_t __attribute__((vector_size(16)));

// Four values as integers, with 0 for NA. One that is no label has a bit set above the lowest byte.
Ints four_labels(const int* values) {
  const auto four = load<Ints>(values);
  return four & ~(four == INT_MIN);
}

Ints four_labels(const double* values) {
  const auto two_labels = [](const Pair given) {
    const Pair known = given == given ? given : Pair{};  // NOLINT(misc-redundant-expression)
    const Pair whole = (known + 0x1p52) - 0x1p52;
    const Pair bounded = whole > 0 ? (whole < 256 ? whole : Pair{} + 256) : Pair{};
    return bounded == known ? bounded : Pair{} + 256;
  };
  const Pair low = two_labels(load<Pair>(values));
  const Pair high = two_labels(load<Pair>(values + 2));
  using Four = double __attribute__((vector_size(32)));
  return __builtin_convertvector(Four{low[0], low[1], high[0], high[1]}, Ints);
}

// Bytes are compared, since every processor has an instruction for that.
template <class Value>
double highest_label(const Value* values, const Index length) {
  const auto larger = [](const Bytes a, const Bytes b) { return a > b ? a : b; };
  const auto largest = [&](const Value* from) {
    const auto at = [&](const Index i) { return Bytes(four_labels(from + i)); };
    return larger(larger(at(0), at(4)), larger(at(8), at(12)));
  };
  const Index whole = length / block * block;
  std::array<Value, block> rest{};
  std::copy(values + whole, values + length, rest.begin());
  Bytes most = largest(rest.data());
  for (Index i = 0; i < whole; i += block) most = larger(most, largest(values + i));
  const auto lanes = load<std::array<std::uint32_t, 4>>(&most);
  const std::uint32_t highest = *std::max_element(lanes.begin(), lanes.end());
  return highest > 255 ? NA_REAL : double(highest);
}

}  // namespace
}  // namespace mrf2d

// The largest label, or NA unless all values are NA or whole numbers that fit a byte.
// [[Rcpp::export(rng = false)]]
double cpp_highest_label(SEXP labels) {
  if (TYPEOF(labels) == REALSXP) return mrf2d::highest_label(REAL(labels), Rf_xlength(labels));
  return mrf2d::highest_label(INTEGER(labels), Rf_xlength(labels));
}

// [[Rcpp::export(rng = false)]]
double cpp_padded_size(const Rcpp::List& model) {
  return double(mrf2d::Model(model).lattice().n_sites());
}
