#include "memos.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <map>
#include <string>
#include <string_view>

double cpp_highest_label(SEXP labels);  // in bridge.cpp

using namespace mrf2d;

namespace {

constexpr R_xlen_t longest_field = 1 << 17U;     // to scan a longer one costs more than its checks
constexpr std::size_t largest_memo = 1U << 16U;  // bytes; a larger one is little beside its work
constexpr std::size_t all_memos = 1U << 21U;     // bytes, past which all are forgotten

// All that checks read of some objects, as bytes. The objects are as given, and may be anything.
class Outline {
 public:
  // NOLINTNEXTLINE(*-member-init): `bytes_` is read only as far as it was written
  explicit Outline(SEXP object) { add(object); }

  // The values of `field` count only by their largest, and those of `theta` by being finite.
  Outline(SEXP key, SEXP field, SEXP theta) : Outline(key) {
    write(int(field == R_NilValue));
    if (field != R_NilValue) add_field(field);
    if (theta != R_NilValue) add_theta(theta);
  }

  // Empty if an object is too large, or of a kind that has no outline.
  std::string_view bytes() const { return {bytes_.data(), is_whole_ ? size_ : 0}; }

 private:
  void write(const void* from, const std::size_t size) {
    is_whole_ = is_whole_ && size <= bytes_.size() - size_;
    if (!is_whole_ || size == 0) return;
    std::memcpy(&bytes_[size_], from, size);
    size_ += size;
  }

  void write(const int number) { write(&number, sizeof(number)); }

  void add(SEXP object) {
    const int type = TYPEOF(object);
    write(type);
    if (type == NILSXP || !is_whole_) return;
    const R_xlen_t length = Rf_xlength(object);
    is_whole_ = length <= R_xlen_t{largest_memo};
    write(int(length));
    if (!is_whole_) return;
    if (type == INTSXP || type == LGLSXP) {
      write(INTEGER(object), length * sizeof(int));
    } else if (type == REALSXP) {
      write(REAL(object), length * sizeof(double));
    } else if (type == STRSXP) {
      for (R_xlen_t i = 0; i < length; ++i) add_string(STRING_ELT(object, i));
    } else if (type == VECSXP) {
      for (R_xlen_t i = 0; i < length; ++i) add(VECTOR_ELT(object, i));
    } else if (type != S4SXP) {
      is_whole_ = false;
    }
    add_attributes(object, {R_DimSymbol});
    if (Rf_isObject(object) == FALSE) return write(NILSXP);
    static SEXP positions = Rf_install("Rmat");
    add_attributes(object, {R_ClassSymbol, positions});
  }

  void add_string(SEXP string) {
    const char* letters = CHAR(string);
    write(int(string == NA_STRING));
    write(letters, std::strlen(letters) + 1);
  }

  void add_attributes(SEXP object, const std::initializer_list<SEXP> names) {
    for (SEXP name : names) {
      SEXP value = Rf_getAttrib(object, name);
      value == R_NilValue ? write(NILSXP) : add(value);
    }
  }

  void add_field(SEXP field) {
    const int type = TYPEOF(field);
    is_whole_ = is_whole_ && (type == INTSXP || type == REALSXP || type == LGLSXP) &&
                Rf_xlength(field) <= longest_field;
    if (!is_whole_) return;
    const double highest = cpp_highest_label(field);
    write(&highest, sizeof(highest));
    add_attributes(field, {R_DimSymbol, R_ClassSymbol});
  }

  void add_theta(SEXP theta) {
    const auto is_finite = [](const double value) { return std::isfinite(value); };
    const R_xlen_t length = Rf_xlength(theta);
    is_whole_ = is_whole_ && TYPEOF(theta) == REALSXP && length <= R_xlen_t{largest_memo} &&
                std::all_of(REAL(theta), REAL(theta) + length, is_finite);
    if (!is_whole_) return;
    write(int(length));
    add_attributes(theta, {R_DimSymbol, R_ClassSymbol, R_DimNamesSymbol, R_NamesSymbol});
  }

  std::array<char, largest_memo> bytes_;
  std::size_t size_ = 0;
  bool is_whole_ = true;
};

// Never destroyed, since R may be gone by then.
auto& memos = *new std::map<std::string, std::shared_ptr<Memo>, std::less<>>;
std::size_t bytes_kept = 0;

std::shared_ptr<Memo> find_memo(SEXP key, SEXP field, SEXP theta) {
  const auto found = memos.find(Outline(key, field, theta).bytes());
  return found == memos.end() ? nullptr : found->second;
}

}  // namespace

std::shared_ptr<const Memo> mrf2d::recall_model(SEXP key, SEXP field, SEXP theta) {
  const std::shared_ptr<Memo> memo = find_memo(key, field, theta);
  if (!memo) return nullptr;
  if (!memo->model) memo->model.emplace(Rcpp::List(memo->value));
  if (theta != R_NilValue) memo->model->potentials.theta = REAL(theta);
  return memo;
}

// [[Rcpp::export(rng = false)]]
void cpp_forget() {
  memos.clear();
  bytes_kept = 0;
}

// [[Rcpp::export(rng = false)]]
void cpp_remember(SEXP key, SEXP field, SEXP theta, SEXP value) {
  const std::size_t size = Outline(value).bytes().size();
  const Outline outline(key, field, theta);
  if (size == 0 || outline.bytes().empty()) return;
  if (bytes_kept > all_memos) cpp_forget();
  memos.emplace(outline.bytes(), std::make_shared<Memo>(Memo{value, {}}));
  bytes_kept += size + outline.bytes().size();
}

// The value that was kept for that outline, or NULL.
// [[Rcpp::export(rng = false)]]
SEXP cpp_recall(SEXP key, SEXP field, SEXP theta) {
  const std::shared_ptr<Memo> memo = find_memo(key, field, theta);
  return memo ? SEXP(memo->value) : R_NilValue;
}
