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

}  // namespace

void RowReader::load(std::uint8_t* row) {
  const std::size_t size = format_.bits / 8;
  const std::size_t stride = format_.per_pixel;
  const bool in_planes = format_.predictor == Predictor::byte_planes;
  if (in_planes) {
    for (std::size_t k = stride; k < length_ * size; ++k) row[k] += row[k - stride];
  }
  for (std::size_t i = 0; i < words_.size(); ++i) {
    std::uint64_t word = 0;
    if (format_.bits % 8 != 0) {
      for (std::size_t bit = i * format_.bits; bit < (i + 1) * format_.bits; ++bit) {
        word = word << 1U | (unsigned(row[bit / 8]) >> (7 - bit % 8) & 1U);
      }
    } else if (in_planes) {
      for (std::size_t k = 0; k < size; ++k) word = word << 8U | row[k * length_ + i];
    } else if (format_.big_endian) {
      for (std::size_t k = 0; k < size; ++k) word = word << 8U | row[i * size + k];
    } else {
      for (std::size_t k = size; k > 0; --k) word = word << 8U | row[i * size + k - 1];
    }
    if (format_.predictor == Predictor::difference && i >= stride) word += words_[i - stride];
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
    convert([=](const std::uint64_t word) {
      return (word & sign) != 0 ? -double(all_bits - word + 1) : double(word);
    });
  } else if (format_.bits == 64) {
    convert(real_value<double, std::uint64_t>);
  } else if (format_.bits == 32) {
    convert(real_value<float, std::uint32_t>);
  } else {
    convert(half_value);
  }
}

}  // namespace mrf2d
