#include "codecs/samples.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "runtime/pair.h"

namespace mrf2d {
namespace {

constexpr bool machine_is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

double half_value(const std::uint16_t word) {
  const int exponent = int(unsigned(word) >> 10U & 31U);
  const auto fraction = double(word & 1023U);
  double size =
      exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
  if (exponent == 31) {
    using Limits = std::numeric_limits<double>;
    size = fraction == 0 ? Limits::infinity() : Limits::quiet_NaN();
  }
  return (word & 0x8000U) != 0 ? -size : size;
}

// Calls visit(Word{}) with the type of the format's words.
template <class Visit>
void with_word(const SampleFormat& format, const Visit visit) {
  const std::size_t size = format.word_size();
  if (size == 1) return visit(std::uint8_t{});
  if (size == 2) return visit(std::uint16_t{});
  if (size == 4) return visit(std::uint32_t{});
  visit(std::uint64_t{});
}

// Adds to each word the one `stride` words before it.
template <class Word>
void undo_differences(std::uint8_t* words, const std::size_t count, const std::size_t stride) {
  for (std::size_t sample = 0; sample < stride; ++sample) {
    Word sum = 0;
    for (std::size_t i = sample; i < count; i += stride) {
      sum += load<Word>(words + i * sizeof sum);
      store(words + i * sizeof sum, sum);
    }
  }
}

template <class Word>
void unpack(const SampleFormat& format, std::uint8_t* row, const RowPart part,
            std::uint8_t* words) {
  constexpr std::size_t size = sizeof(Word);
  // Joins the `n` digits of each word, from the highest.
  const auto join = [=](const std::size_t n, const unsigned digit_bits, const auto digit) {
    for (std::size_t i = part.begin; i < part.end; ++i) {
      std::uint64_t word = 0;
      for (std::size_t k = 0; k < n; ++k) word = word << digit_bits | digit(i, k);
      store(words + (i - part.begin) * size, Word(word));
    }
  };
  if (format.bits % 8 != 0) {
    return join(format.bits, 1, [&](const std::size_t i, const std::size_t k) {
      const std::size_t bit = i * format.bits + k;
      return unsigned(row[bit / 8]) >> (7 - bit % 8) & 1U;
    });
  }
  if (format.predictor == Predictor::byte_planes) {
    undo_differences<std::uint8_t>(row, part.length * size, format.per_pixel);
    return join(size, 8, [=](std::size_t i, std::size_t k) { return row[k * part.length + i]; });
  }
  if (format.big_endian != machine_is_big_endian) {
    for (std::size_t i = 0; i < part.end; ++i) std::reverse(row + i * size, row + (i + 1) * size);
  }
  if (format.predictor == Predictor::difference) {
    undo_differences<Word>(row, part.end, format.per_pixel);
  }
  std::copy(row + part.begin * size, row + part.end * size, words);
}

}  // namespace

void unpack_row(const SampleFormat& format, std::uint8_t* row, const RowPart& part,
                std::uint8_t* words) {
  with_word(format, [&](auto word) { unpack<decltype(word)>(format, row, part, words); });
}

void read_words(const SampleFormat& format, const std::uint8_t* words, const std::size_t count,
                const NoData no_data, double* values) {
  const std::size_t step = format.per_pixel * format.word_size();
  const auto read = [=](const auto value_at) {
    for (std::size_t i = 0; i < count; ++i) {
      const auto value = double(value_at(words + i * step));
      values[i] = value == no_data.stored || std::isnan(value) ? no_data.given : value;
    }
  };
  using At = const std::uint8_t*;
  if (format.kind == SampleKind::real) {
    if (format.bits == 64) return read([](At at) { return load<double>(at); });
    if (format.bits == 32) return read([](At at) { return load<float>(at); });
    return read([](At at) { return half_value(load<std::uint16_t>(at)); });
  }
  const std::uint64_t sign = std::uint64_t(format.kind == SampleKind::signed_integer)
                             << (format.bits - 1);
  if (sign == 0 && format.bits == 64) return read([](At at) { return load<std::uint64_t>(at); });
  with_word(format, [&](auto word) {
    read([=](At at) { return std::int64_t((load<decltype(word)>(at) ^ sign) - sign); });
  });
}

}  // namespace mrf2d
