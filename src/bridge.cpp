#include "bridge.h"

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <string>

#include "kernels/simd.h"

#ifdef MRF2D_HAS_SSE2
#include <emmintrin.h>
#endif

namespace mrf2d {
namespace {

bool is_missing(const int value) { return value == NA_INTEGER; }
bool is_missing(const double value) { return std::isnan(value); }

#ifdef MRF2D_HAS_SSE2
// NA becomes the lowest integer.
__m128i four_integers(const int* values) { return load<__m128i>(values); }
__m128i four_integers(const double* values) {
  return _mm_unpacklo_epi64(_mm_cvttpd_epi32(_mm_loadu_pd(values)),
                            _mm_cvttpd_epi32(_mm_loadu_pd(values + 2)));
}
#endif

template <class Value>
void copy_run(const Value* values, const Index length, const Label outside, Label* to) {
#ifdef MRF2D_HAS_SSE2
  // Compilers take three times as many instructions to narrow the values.
  const auto eight_labels = [=](const Value* from) {
    const __m128i shorts = _mm_packs_epi32(four_integers(from), four_integers(from + 4));
    return _mm_subs_epu16(shorts, _mm_subs_epu16(shorts, _mm_set1_epi16(outside)));
  };
  if (length >= 16) {
    for (Index i = 0; i < length; i += 16) {
      const Index at = std::min(i, length - 16);  // the last may overlap the one before
      store(to + at, _mm_packus_epi16(eight_labels(values + at), eight_labels(values + at + 8)));
    }
    return;
  }
#endif
#ifdef _OPENMP
#pragma omp simd
#endif
  for (Index i = 0; i < length; ++i) {
    to[i] = is_missing(values[i]) ? outside : static_cast<Label>(values[i]);
  }
}

template <class Value>
void copy_labels(const Value* from, Field& field, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  runtime.for_pieces(Pieces(lattice.n_pixels(), 0.5), [&](const Index begin, const Index end) {
    lattice.for_runs(begin, end, [&](const Index pixel, const Index site, const Index length) {
      Label* to = &field.labels[site];
      if (from == nullptr) return static_cast<void>(std::fill_n(to, length, 0));
      copy_run(from + pixel, length, field.outside, to);
    });
  });
}

const double* numbers_or_null(SEXP values) { return values == R_NilValue ? nullptr : REAL(values); }

}  // namespace

SEXP element(const Rcpp::List& list, const char* name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  if (names == R_NilValue) return R_NilValue;
  // R holds one copy of each plain string, so addresses can be compared.
  const SEXP* first = STRING_PTR_RO(names);
  const SEXP* last = first + XLENGTH(names);
  const SEXP* found = std::find(first, last, PRINTNAME(Rf_install(name)));
  return found == last ? R_NilValue : VECTOR_ELT(list, found - first);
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
  Rf_setAttrib(labels, R_DimSymbol, model.dim);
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
  constexpr Index too_small_to_fail = 1024;
  if (length <= too_small_to_fail) return Rf_allocVector(type, length);
  return Rcpp::unwindProtect([&] { return Rf_allocVector(type, length); });
}

namespace {

using Bytes = std::uint8_t __attribute__((vector_size(16)));
using Longs = std::uint64_t __attribute__((vector_size(16)));

// A vector of values as whole numbers of the same size, with 0 for NA. One that is no label has a
// bit set above its lowest byte.
Bytes whole_numbers(const int* values) {
  using Ints = std::int32_t __attribute__((vector_size(16)));
  const auto given = load<Ints>(values);
  return Bytes(given & ~(given == INT_MIN));
}

Bytes whole_numbers(const double* values) {
  constexpr Pair shift{0x1p52, 0x1p52};  // rounds a label into the lowest bits of the sum
  const auto given = load<Pair>(values);
  const Pair sum = given + shift;
  const Longs numbers = (Longs(sum) ^ Longs(shift)) | Longs(sum - shift != given);
  return Bytes(numbers & Longs(given == given));  // NOLINT(misc-redundant-expression): not NaN
}

// Bytes are compared, since every processor has an instruction for that.
template <class Number, class Value>
double highest_label(const Value* values, const Index length) {
  constexpr Index width = sizeof(Bytes) / sizeof(Value);
  constexpr Index step = 4 * width;
  const auto larger = [](const Bytes a, const Bytes b) { return a > b ? a : b; };
  const auto largest = [&](const Value* from) {
    const auto at = [&](const Index i) { return whole_numbers(from + i * width); };
    return larger(larger(at(0), at(1)), larger(at(2), at(3)));
  };
  const Index whole = length / step * step;
  std::array<Value, step> rest{};
  std::copy(values + whole, values + length, rest.begin());
  Bytes most = largest(rest.data());
  for (Index i = 0; i < whole; i += step) most = larger(most, largest(values + i));
  std::array<Number, width> lanes{};
  store(lanes.data(), most);
  const Number highest = *std::max_element(lanes.begin(), lanes.end());
  return highest > 255 ? NA_REAL : double(highest);
}

}  // namespace
}  // namespace mrf2d

// The largest label, or NA unless all values are NA or whole numbers that fit a byte.
// [[Rcpp::export(rng = false)]]
double cpp_highest_label(SEXP labels) {
  if (TYPEOF(labels) == REALSXP)
    return mrf2d::highest_label<std::uint64_t>(REAL(labels), Rf_xlength(labels));
  return mrf2d::highest_label<std::uint32_t>(INTEGER(labels), Rf_xlength(labels));
}

// [[Rcpp::export(rng = false)]]
double cpp_padded_size(const Rcpp::List& model) {
  return double(mrf2d::Model(model).lattice().n_sites());
}
