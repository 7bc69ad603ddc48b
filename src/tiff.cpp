// The strips or tiles of a TIFF page: first unpacked, and then read into any windows that they
// meet.
#include <algorithm>
#include <utility>

#include "bridge.h"
#include "codecs/samples.h"
#include "runtime/large_vector.h"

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
        fill(list["fill"]) {}

  SampleFormat format;
  std::string codec;
  bool reversed;  // whether each byte has its bits backwards
  Index samples;  // of the page; a block has `format.per_pixel` of them
  Index width, height;
  double fill;  // for blocks that the file leaves out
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
  if (coding.codec == "lzw") return expand_lzw(std::move(bytes), most, runtime);
  if (coding.codec == "deflate") return expand_zlib(bytes, most, runtime);
  if (coding.codec == "packbits") return expand_packbits(bytes, most, runtime);
  return bytes;
}

// A row of what unpacked_blocks() makes in R: the first pixel of a block's part, its size, and its
// first sample.
struct Part {
  explicit Part(const Rcpp::IntegerVector& row)
      : x(row[0]), y(row[1]), width(row[2]), height(row[3]), sample(row[4]) {}

  Index x, y, width, height, sample;
};

// `part` is counted from the window's first pixel, and may reach past the window.
void read_part(const Rcpp::RawVector& words, const Part& part, const Coding& coding,
               const Rcpp::NumericVector& no_data, const Rcpp::List& planes, Runtime& runtime) {
  const Index width = Rf_nrows(planes[0]);
  const Index height = Rf_ncols(planes[0]);
  const Index left = std::max<Index>(0, -part.x);
  const Index count = std::min(part.width, width - part.x) - left;
  const Index bottom = count > 0 ? std::min(part.height, height - part.y) : 0;
  const auto per_pixel = Index(coding.format.per_pixel);
  for (Index y = std::max<Index>(0, -part.y); y < bottom; ++y) {
    for (Index k = 0; k < per_pixel; ++k) {
      double* values =
          REAL(planes[part.sample + k]) + (height - 1 - part.y - y) * width + part.x + left;
      const Index first = (y * part.width + left) * per_pixel + k;
      if (words.size() == 0) {
        std::fill_n(values, count, coding.fill);
      } else {
        read_words(coding.format, words.begin() + first * coding.format.word_size(), count,
                   {no_data[part.sample + k], NA_REAL}, values);
      }
    }
    runtime.spend(2.0 * double(count * per_pixel));
  }
}

}  // namespace

// The samples of `part`, which is counted from the block's own first pixel, as words. There are
// none if the file leaves the block out. Or a string that says what is damaged.
// [[Rcpp::export(rng = false)]]
SEXP cpp_unpack_block(const Rcpp::RawVector& stored, const Rcpp::IntegerVector& part,
                      const Rcpp::List& coding) {
  if (stored.size() == 0) return stored;
  Runtime runtime = make_runtime();
  const Coding page(coding);
  const Part wanted(part);
  const std::size_t per_pixel = page.format.per_pixel;
  const RowPart row{page.width * per_pixel, wanted.x * per_pixel,
                    (wanted.x + wanted.width) * per_pixel};
  const std::size_t row_size = page.format.bytes_of(row.length);
  ByteVector bytes;
  try {
    bytes = expand(stored, page, row_size * page.height, runtime);
  } catch (const DamagedData& fault) {
    return Rcpp::wrap(fault.what());
  }
  if (bytes.size() < row_size * (wanted.y + wanted.height))
    return Rcpp::wrap("a strip is too short");
  const auto line_size = Index((row.end - row.begin) * page.format.word_size());
  const Rcpp::RObject words = allocate(RAWSXP, line_size * wanted.height);
  for (Index y = 0; y < wanted.height; ++y) {
    unpack_row(page.format, &bytes[(wanted.y + y) * row_size], row, RAW(words) + y * line_size);
    runtime.spend(double(row_size));
  }
  return words;
}

// `blocks` are from cpp_unpack_block(), and `parts` has a row for each. Gives a matrix for each
// sample, with a stored line in each column, from the last.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_read_blocks(const Rcpp::List& blocks, const Rcpp::IntegerMatrix& parts,
                           const Rcpp::List& coding, const Rcpp::NumericVector& no_data,
                           const Rcpp::IntegerVector& sides) {
  Runtime runtime = make_runtime();
  const Coding page(coding);
  Rcpp::List planes(page.samples);
  for (Index k = 0; k < page.samples; ++k) {
    Rcpp::RObject plane = allocate(REALSXP, Index(sides[0]) * sides[1]);
    advise_huge_pages(REAL(plane), sizeof(double) * Rf_xlength(plane));
    plane.attr("dim") = sides;
    planes[k] = plane;
  }
  for (int k = 0; k < parts.nrow(); ++k) {
    read_part(blocks[k], Part(parts.row(k)), page, no_data, planes, runtime);
  }
  return planes;
}
