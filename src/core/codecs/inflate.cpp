// The zlib format (RFC 1950) and the deflate stream inside it (RFC 1951).
#include <array>

#include "codecs/codecs.h"

namespace mrf2d {
namespace {

// Bits from the lowest of each byte upwards.
class BitReader {
 public:
  explicit BitReader(const ByteVector& input) : input_(input) {}

  // Zeros stand in for bits past the end, until they are taken.
  unsigned peek(const unsigned count) {
    for (; n_held_ < count && at_ < input_.size(); n_held_ += 8) {
      held_ |= std::uint32_t(input_[at_++]) << n_held_;
    }
    return held_ & ((1U << count) - 1);
  }

  unsigned take(const unsigned count) {
    const unsigned bits = peek(count);
    if (count > n_held_) throw DamagedData("its compressed pixels end too soon");
    held_ >>= count;
    n_held_ -= count;
    return bits;
  }

  void finish_byte() { take(n_held_ % 8); }

 private:
  const ByteVector& input_;
  std::size_t at_ = 0;
  std::uint32_t held_ = 0;
  unsigned n_held_ = 0;
};

void require(const bool sound) {
  if (!sound) throw DamagedData("its deflate stream is not valid");
}

// A canonical Huffman code, as a table over all strings of bits as long as its longest word.
class Huffman {
 public:
  Huffman(const std::uint8_t* lengths, const unsigned count)
      : longest_(*std::max_element(lengths, lengths + count)), table_(std::size_t(1) << longest_) {
    unsigned word = 0;
    for (unsigned length = 1; length <= longest_; ++length, word <<= 1U) {
      for (unsigned symbol = 0; symbol < count; ++symbol) {
        if (lengths[symbol] != length) continue;
        require(word >> length == 0);
        std::size_t reversed = 0;
        for (unsigned bit = 0; bit < length; ++bit) reversed = reversed << 1U | (word >> bit & 1U);
        for (; reversed < table_.size(); reversed += std::size_t(1) << length) {
          table_[reversed] = std::uint16_t(symbol << 4U | length);
        }
        ++word;
      }
    }
  }

  unsigned read(BitReader& bits) const {
    const unsigned entry = table_[bits.peek(longest_)];
    require(entry != 0);
    bits.take(entry & 15U);
    return entry >> 4U;
  }

 private:
  unsigned longest_;
  std::vector<std::uint16_t> table_;
};

struct Codes {
  Huffman literals, distances;
};

Codes fixed_codes() {
  ByteVector lengths(288 + 32, 5);
  for (unsigned k = 0; k < 288; ++k) lengths[k] = k < 144 || k >= 280 ? 8 : k < 256 ? 9 : 7;
  return {{lengths.data(), 288}, {lengths.data() + 288, 32}};
}

Codes read_codes(BitReader& bits) {
  constexpr std::array<std::uint8_t, 19> order{16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                               11, 4,  12, 3, 13, 2, 14, 1, 15};
  const unsigned n_literals = bits.take(5) + 257;
  const unsigned n_distances = bits.take(5) + 1;
  const unsigned n_short = bits.take(4) + 4;
  std::array<std::uint8_t, order.size()> short_lengths{};
  for (unsigned k = 0; k < n_short; ++k) short_lengths[order[k]] = std::uint8_t(bits.take(3));
  const Huffman code(short_lengths.data(), order.size());
  ByteVector lengths;
  while (lengths.size() < n_literals + n_distances) {
    const unsigned symbol = code.read(bits);
    if (symbol < 16) {
      lengths.push_back(std::uint8_t(symbol));
      continue;
    }
    require(symbol > 16 || !lengths.empty());
    const std::uint8_t repeated = symbol == 16 ? lengths.back() : 0;
    const unsigned count = symbol == 18 ? 11 + bits.take(7) : 3 + bits.take(symbol - 14);
    lengths.insert(lengths.end(), count, repeated);
  }
  require(lengths.size() == n_literals + n_distances);
  return {{lengths.data(), n_literals}, {lengths.data() + n_literals, n_distances}};
}

// Lengths and distances come in groups of 2^shift symbols, each with one more extra bit.
unsigned read_span(BitReader& bits, const unsigned symbol, const unsigned shift) {
  const unsigned group = 1U << shift;
  if (symbol < 2 * group) return symbol;
  const unsigned extra = (symbol >> shift) - 1;
  return ((group + symbol % group) << extra) + bits.take(extra);
}

// Gives the new size of the output.
std::size_t expand_block(BitReader& bits, const Codes& codes, ByteVector& output, std::size_t size,
                         Runtime& runtime) {
  for (unsigned symbol = 0; (symbol = codes.literals.read(bits)) != 256; runtime.spend(10)) {
    require(symbol <= 285 && size < output.size());
    if (symbol < 256) {
      output[size++] = std::uint8_t(symbol);
      continue;
    }
    const std::size_t length = symbol == 285 ? 258 : 3 + read_span(bits, symbol - 257, 2);
    const unsigned far = codes.distances.read(bits);
    const std::size_t distance = 1 + read_span(bits, far, 1);
    require(far < 30 && distance <= size && length <= output.size() - size);
    for (const std::size_t end = size + length; size < end; ++size) {
      output[size] = output[size - distance];
    }
  }
  return size;
}

std::uint32_t adler_checksum(const ByteVector& bytes) {
  constexpr std::uint64_t modulus = 65521;
  constexpr std::size_t stretch = 1U << 20U;  // short enough for the sums not to overflow
  std::uint64_t low = 1;
  std::uint64_t high = 0;
  for (std::size_t begin = 0; begin < bytes.size(); begin += stretch) {
    const std::size_t end = std::min(bytes.size(), begin + stretch);
    for (std::size_t k = begin; k < end; ++k) high += low += bytes[k];
    low %= modulus;
    high %= modulus;
  }
  return std::uint32_t(high << 16U | low);
}

}  // namespace

ByteVector expand_zlib(const ByteVector& input, const std::size_t most, Runtime& runtime) {
  BitReader bits(input);
  const unsigned method = bits.take(8);
  const unsigned flags = bits.take(8);
  require(method % 16 == 8 && (method * 256 + flags) % 31 == 0 && (flags & 32U) == 0);
  ByteVector output(most);
  std::size_t size = 0;
  for (bool last = false; !last; runtime.spend(1e4)) {
    last = bits.take(1) == 1;
    const unsigned kind = bits.take(2);
    require(kind < 3);
    if (kind > 0) {
      size =
          expand_block(bits, kind == 1 ? fixed_codes() : read_codes(bits), output, size, runtime);
      continue;
    }
    bits.finish_byte();
    const unsigned length = bits.take(16);
    require(length + bits.take(16) == 0xffff && length <= most - size);
    for (unsigned k = 0; k < length; ++k) output[size++] = std::uint8_t(bits.take(8));
  }
  output.resize(size);
  bits.finish_byte();
  std::uint32_t checksum = 0;
  for (int k = 0; k < 4; ++k) checksum = checksum << 8U | bits.take(8);
  if (checksum != adler_checksum(output)) throw DamagedData("its pixels fail their checksum");
  return output;
}

}  // namespace mrf2d
