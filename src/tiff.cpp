// The strips or tiles of a TIFF page, decoded into a window.
#include <algorithm>
#include <cmath>

#include "bridge.h"
#include "codecs/samples.h"

using namespace mrf2d;

namespace {

// The list that tiff_coding() makes in R.
struct Coding {
  explicit Coding(const Rcpp::List& list)
      : format{list["bits"], SampleKind(int(list["kind"])), Predictor(int(list["predictor"])),
               list["big_endian"], list["per_pixel"]},
        codec(Rcpp::as<std::string>(list["codec"])),
        reversed(list["reversed"]),
        samples(list["samples"]),
        width(list["width"]),
        height(list["height"]),
        fill(list["fill"]),
        no_data(Rcpp::as<std::vector<double>>(list["no_data"])) {}

  SampleFormat format;
  std::string codec;
  bool reversed;  // whether each byte has its bits backwards
  Index samples;  // of the page; a block has `format.per_pixel` of them
  Index width, height;
  double fill;                  // for blocks that the file leaves out
  std::vector<double> no_data;  // for each sample, the value that is read as NA
};

ByteVector expand(const Rcpp::RawVector& stored, const Coding& coding, const std::size_t most,
                  Runtime& runtime) {
  ByteVector bytes(stored.begin(), stored.end());
  if (coding.reversed) {
    for (std::uint8_t& byte : bytes) {
      unsigned turned = 0;
      for (unsigned bit = 0; bit < 8; ++bit) turned = turned << 1U | (unsigned(byte) >> bit & 1U);
      byte = std::uint8_t(turned);
    }
  }
  if (coding.codec == "lzw") return expand_lzw(bytes, most, runtime);
  if (coding.codec == "deflate") return expand_zlib(bytes, most, runtime);
  if (coding.codec == "packbits") return expand_packbits(bytes, most, runtime);
  return bytes;
}

// A block's first pixel, counted from the window's, and its first sample.
struct Corner {
  Index x, y, sample;
};

void decode_block(const Rcpp::RawVector& stored, const Coding& coding, const Corner& corner,
                  const Rcpp::List& planes, Runtime& runtime) {
  const Index width = Rf_nrows(planes[0]);
  const Index height = Rf_ncols(planes[0]);
  const double missing = NA_REAL;
  const Index left = std::max<Index>(0, -corner.x);
  const Index right = std::min(coding.width, width - corner.x);
  const Index bottom = std::min<Index>(coding.height, height - corner.y);
  const auto per_pixel = Index(coding.format.per_pixel);
  const std::size_t row_size = coding.format.bytes_of(coding.width * per_pixel);
  const bool present = stored.size() > 0;
  ByteVector bytes =
      present ? expand(stored, coding, row_size * coding.height, runtime) : ByteVector();
  if (present && bytes.size() < row_size * bottom) throw DamagedData("a strip is too short");
  RowReader reader(coding.format, coding.width * per_pixel, present ? right * per_pixel : 0);
  for (Index y = std::max<Index>(0, -corner.y); y < bottom; ++y) {
    if (present) reader.load(bytes.data() + y * row_size);
    for (Index k = 0; k < per_pixel; ++k) {
      const Index column = height - 1 - corner.y - y;
      double* values = REAL(planes[corner.sample + k]) + column * width + corner.x + left;
      if (present) {
        reader.copy(left * per_pixel + k, right - left, values);
        const double no_data = coding.no_data[corner.sample + k];
        const auto is_missing = [=](const double x) { return x == no_data || std::isnan(x); };
        std::replace_if(values, values + right - left, is_missing, missing);
      } else {
        std::fill_n(values, right - left, coding.fill);
      }
    }
    runtime.spend(5.0 * double(right * per_pixel));
  }
}

}  // namespace

// `blocks` are those that meet the window, and `corners` has a row for each. Gives a matrix for
// each sample, with a stored line in each column, from the last; or a string that says what is
// damaged.
// [[Rcpp::export(rng = false)]]
SEXP cpp_decode_tiff(const Rcpp::List& blocks, const Rcpp::IntegerMatrix& corners,
                     const Rcpp::List& coding, const Rcpp::IntegerVector& sides) {
  Runtime runtime = make_runtime();
  const Coding page(coding);
  Rcpp::List planes(page.samples);
  for (Index k = 0; k < page.samples; ++k) {
    Rcpp::RObject plane = allocate(REALSXP, Index(sides[0]) * sides[1]);
    plane.attr("dim") = sides;
    planes[k] = plane;
  }
  try {
    for (int k = 0; k < corners.nrow(); ++k) {
      decode_block(blocks[k], page, {corners(k, 0), corners(k, 1), corners(k, 2)}, planes, runtime);
    }
  } catch (const DamagedData& fault) {
    return Rcpp::wrap(fault.what());
  }
  return planes;
}
