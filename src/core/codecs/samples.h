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

  unsigned bits;  // 1 to 64; whole bytes are 1, 2, 4 or 8, as reals and predictors need
  SampleKind kind;
  Predictor predictor;
  bool big_endian;
  std::size_t per_pixel;
};

// Reads rows of `length` samples, of which the first `wanted` are needed.
class RowReader {
 public:
  RowReader(const SampleFormat& format, const std::size_t length, const std::size_t wanted)
      : format_(format), length_(length), words_(wanted) {}

  void load(std::uint8_t* row);  // may change the row
  // Writes `count` values: those of the sample `first` and of its like in the pixels after it.
  void copy(std::size_t first, std::size_t count, double* values) const;

 private:
  void load_bits(const std::uint8_t* row);

  SampleFormat format_;
  std::size_t length_;
  std::vector<std::uint64_t> words_;
};

}  // namespace mrf2d

#endif
