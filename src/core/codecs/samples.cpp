#include "codecs/samples.h"

#include <cmath>
#include <cstring>
#include <limits>

namespace mrf2d {
namespace {

double half_value(const std::uint64_t word) {
  const int exponent = int(word >> 10U & 31U);
  const auto fraction = double(word & 1023U);
  double size =
      exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
  if (exponent == 31) {
    using Limits = std::numeric_limits<double>;
    size = fraction == 0 ? Limits::infinity() : Limits::quiet_NaN();
  }
  return (word >> 15U & 1U) != 0 ? -size : size;
}

template <class Real, class Word>
double real_value(const std::uint64_t word) {
  const auto narrow = Word(word);
  Real value = 0;
  std::memcpy(&value, &narrow, sizeof value);
  return value;
}

// Word i has its byte k, counted from the highest, at first[i * word_step + k * byte_step].
template <int Size>
void gather(const std::uint8_t* first, const Index word_step, const Index byte_step,
            std::vector<std::uint64_t>& words) {
  for (std::uint64_t& word : words) {
    std::uint64_t joined = 0;
#pragma GCC unroll 8
    for (Index k = 0; k < Size; ++k) joined = joined << 8U | first[k * byte_step];
    word = joined;
    first += word_step;
  }
}

}  // namespace

void RowReader::load(std::uint8_t* row) {
  const auto size = Index(format_.bits / 8);
  const std::size_t stride = format_.per_pixel;
  if (format_.bits % 8 != 0) return load_bits(row);
  const auto gather_words = size == 1   ? gather<1>
                            : size == 2 ? gather<2>
                            : size == 4 ? gather<4>
                                        : gather<8>;
  if (format_.predictor == Predictor::byte_planes) {
    for (std::size_t k = stride, end = length_ * size; k < end; ++k) row[k] += row[k - stride];
    gather_words(row, 1, Index(length_), words_);
  } else if (format_.big_endian) {
    gather_words(row, size, 1, words_);
  } else {
    gather_words(row + size - 1, size, -1, words_);
  }
  if (format_.predictor != Predictor::difference) return;
  for (std::size_t i = stride; i < words_.size(); ++i) words_[i] += words_[i - stride];
}

void RowReader::load_bits(const std::uint8_t* row) {
  for (std::size_t i = 0; i < words_.size(); ++i) {
    std::uint64_t word = 0;
    for (std::size_t bit = i * format_.bits; bit < (i + 1) * format_.bits; ++bit) {
      word = word << 1U | (unsigned(row[bit / 8]) >> (7 - bit % 8) & 1U);
    }
    words_[i] = word;
  }
}

void RowReader::copy(const std::size_t first, const std::size_t count, double* values) const {
  const std::uint64_t top_bit = std::uint64_t(1) << (format_.bits - 1);
  const std::uint64_t all_bits = top_bit | (top_bit - 1);
  const auto convert = [&](const auto value_of) {
    for (std::size_t i = 0; i < count; ++i) {
      values[i] = value_of(words_[first + i * format_.per_pixel] & all_bits);
    }
  };
  if (format_.kind != SampleKind::real) {
    const std::uint64_t sign = format_.kind == SampleKind::signed_integer ? top_bit : 0;
    if (sign == 0 && format_.bits == 64)
      return convert([](const std::uint64_t word) { return double(word); });
    convert([=](const std::uint64_t word) { return double(std::int64_t((word ^ sign) - sign)); });
  } else if (format_.bits == 64) {
    convert(real_value<double, std::uint64_t>);
  } else if (format_.bits == 32) {
    convert(real_value<float, std::uint32_t>);
  } else {
    convert(half_value);
  }
}

}  // namespace mrf2d
