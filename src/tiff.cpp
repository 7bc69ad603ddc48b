// The strips or tiles of a TIFF page: first unpacked, and then read into any windows that they
// meet.
#include <algorithm>
#include <fstream>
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

// A row of the table that unpacked_blocks() makes in R.
struct Block {
  Block(const Rcpp::NumericMatrix& table, const int k)
      : x(Index(table(k, 0))),
        y(Index(table(k, 1))),
        width(Index(table(k, 2))),
        height(Index(table(k, 3))),
        sample(Index(table(k, 4))),
        offset(std::streamoff(table(k, 5))),
        size(std::streamsize(table(k, 6))) {}

  Index line_size(const SampleFormat& format) const {
    return width * Index(format.per_pixel * format.word_size());
  }

  Index x, y, width, height;  // of the part that is wanted, on the page
  Index sample;               // its first
  std::streamoff offset;      // of its bytes in the file
  std::streamsize size;       // 0 if the file leaves it out
};

ByteVector expand(std::ifstream& file, const Block& block, const Coding& coding,
                  const std::size_t most, Runtime& runtime) {
  ByteVector bytes(block.size);
  if (!file.seekg(block.offset).read(reinterpret_cast<char*>(bytes.data()), block.size)) {
    throw DamagedData("its pixels cannot be read");
  }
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

void unpack_block(std::ifstream& file, const Block& block, const Coding& coding,
                  std::uint8_t* words, Runtime& runtime) {
  const std::size_t per_pixel = coding.format.per_pixel;
  const Index left = block.x % coding.width;
  const Index top = block.y % coding.height;
  const RowPart row{coding.width * per_pixel, left * per_pixel, (left + block.width) * per_pixel};
  const std::size_t row_size = coding.format.bytes_of(row.length);
  ByteVector bytes = expand(file, block, coding, row_size * coding.height, runtime);
  if (bytes.size() < row_size * (top + block.height)) throw DamagedData("a strip is too short");
  for (Index y = 0; y < block.height; ++y, words += block.line_size(coding.format)) {
    unpack_row(coding.format, &bytes[(top + y) * row_size], row, words);
    runtime.spend(double(row_size));
  }
}

// The block's `x` and `y` are counted from the window's first pixel.
void read_block(const std::uint8_t* words, const Block& block, const Coding& coding,
                const Rcpp::NumericVector& no_data, const Rcpp::List& planes, Runtime& runtime) {
  const Index width = Rf_nrows(planes[0]);
  const Index height = Rf_ncols(planes[0]);
  const Index left = std::max<Index>(0, -block.x);
  const Index count = std::min(block.width, width - block.x) - left;
  const Index bottom = count > 0 ? std::min(block.height, height - block.y) : 0;
  const auto per_pixel = Index(coding.format.per_pixel);
  for (Index y = std::max<Index>(0, -block.y); y < bottom; ++y) {
    for (Index k = 0; k < per_pixel; ++k) {
      double* values =
          REAL(planes[block.sample + k]) + (height - 1 - block.y - y) * width + block.x + left;
      const Index first = (y * block.width + left) * per_pixel + k;
      if (block.size == 0) {
        std::fill_n(values, count, coding.fill);
      } else {
        read_words(coding.format, words + first * coding.format.word_size(), count,
                   {no_data[block.sample + k], NA_REAL}, values);
      }
    }
    runtime.spend(2.0 * double(count * per_pixel));
  }
}

}  // namespace

// The samples of the `blocks` as words, one block after another; or a string that says what is
// damaged. They overwrite `spare`, an earlier result, if that is long enough.
// [[Rcpp::export(rng = false)]]
SEXP cpp_unpack_blocks(const std::string& path, const Rcpp::NumericMatrix& blocks,
                       const Rcpp::List& coding, SEXP spare) {
  Runtime runtime = make_runtime();
  const Coding page(coding);
  std::vector<Index> starts{0};
  for (int k = 0; k < blocks.nrow(); ++k) {
    const Block block(blocks, k);
    starts.push_back(starts.back() + block.line_size(page.format) * block.height);
  }
  Rcpp::RObject words(spare);
  if (spare == R_NilValue || Rf_xlength(spare) < starts.back()) {
    words = allocate(RAWSXP, starts.back());
    advise_huge_pages(RAW(words), starts.back());
  }
  std::ifstream file(path, std::ios::binary);
  try {
    for (int k = 0; k < blocks.nrow(); ++k) {
      const Block block(blocks, k);
      if (block.size > 0) unpack_block(file, block, page, RAW(words) + starts[k], runtime);
    }
  } catch (const DamagedData& fault) {
    return Rcpp::wrap(fault.what());
  }
  return words;
}

// A window of those `words`, from the pixel `corner` on: a matrix for each sample, with a stored
// line in each column, from the last.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_read_blocks(const Rcpp::RawVector& words, const Rcpp::NumericMatrix& blocks,
                           const Rcpp::List& coding, const Rcpp::NumericVector& no_data,
                           const Rcpp::IntegerVector& corner, const Rcpp::IntegerVector& sides) {
  Runtime runtime = make_runtime();
  const Coding page(coding);
  Rcpp::List planes(page.samples);
  for (Index k = 0; k < page.samples; ++k) {
    Rcpp::RObject plane = allocate(REALSXP, Index(sides[0]) * sides[1]);
    advise_huge_pages(REAL(plane), sizeof(double) * Rf_xlength(plane));
    plane.attr("dim") = sides;
    planes[k] = plane;
  }
  const std::uint8_t* next = words.begin();
  for (int k = 0; k < blocks.nrow(); ++k) {
    Block block(blocks, k);
    block.x -= corner[0];
    block.y -= corner[1];
    read_block(next, block, page, no_data, planes, runtime);
    next += block.line_size(page.format) * block.height;
  }
  return planes;
}
