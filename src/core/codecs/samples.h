// Rows of stored samples, as numbers.
#ifndef MRF2D_CORE_SAMPLES_H
#define MRF2D_CORE_SAMPLES_H

#include "codecs/codecs.h"

namespace mrf2d {

// The values are TIFF's codes.
enum class SampleKind : std::uint8_t { unsigned_integer = 1, signed_integer = 2, real = 3 };
enum class Predictor : std::uint8_t { none = 1, difference = 2, byte_planes = 3 };

struct SampleFormat {
  std::size_t bytes_of(const std::size_t samples) const { return (samples * bits + 7) / 8; }
  // Of the whole number that holds one sample, once it is unpacked.
  std::size_t word_size() const { return bits > 32 ? 8 : bits > 16 ? 4 : bits > 8 ? 2 : 1; }

  unsigned bits;  // 1 to 64; whole bytes are 1, 2, 4 or 8, as reals and predictors need
  SampleKind kind;
  Predictor predictor;
  bool big_endian;
  std::size_t per_pixel;
};

// Of a stored row of `length` samples, those from `begin` up to `end` are wanted.
struct RowPart {
  std::size_t length, begin, end;
};

// Writes those samples as words in this machine's order, with the predictor undone. The row may be
// changed.
void unpack_row(const SampleFormat& format, std::uint8_t* row, const RowPart& part,
                std::uint8_t* words);

struct NoData {
  double stored;  // this and NaN are replaced
  double given;
};

// Writes `count` values: that of the first word, and those of its like in the pixels after it.
void read_words(const SampleFormat& format, const std::uint8_t* words, std::size_t count,
                NoData no_data, double* values);

}  // namespace mrf2d

#endif
