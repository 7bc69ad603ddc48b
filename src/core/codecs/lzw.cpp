// PackBits and LZW, as in sections 9 and 13 of the TIFF 6.0 specification.
#include <array>
#include <cstring>

#include "codecs/codecs.h"

namespace mrf2d {

ByteVector expand_packbits(const ByteVector& input, const std::size_t most, Runtime& runtime) {
  ByteVector output;
  output.reserve(most);
  for (std::size_t at = 0; at + 1 < input.size() && output.size() < most;) {
    const std::size_t code = input[at++];
    const std::size_t room = most - output.size();
    if (code < 128) {
      const std::size_t count = std::min({code + 1, input.size() - at, room});
      output.insert(output.end(), input.data() + at, input.data() + at + count);
      at += count;
    } else if (code > 128) {
      output.insert(output.end(), std::min(257 - code, room), input[at++]);
    }
    runtime.spend(20);
  }
  return output;
}

ByteVector expand_lzw(const ByteVector& input, const std::size_t most, Runtime& runtime) {
  constexpr unsigned clear = 256;
  constexpr unsigned end = 257;
  constexpr unsigned capacity = 4096;
  // Every string in the table has been written before, so an entry is a piece of the output.
  struct Piece {
    std::size_t start, length;
  };
  std::array<Piece, capacity> table;  // NOLINT(*-member-init): written before it is read
  // Pieces are copied a word at a time, so both ends have slack. The single bytes come last.
  constexpr std::size_t word = 8;
  ByteVector output(most + word + clear + word);
  std::uint8_t* const bytes = output.data();
  for (std::size_t code = 0; code < clear; ++code) {
    table[code] = {most + word + code, 1};
    bytes[table[code].start] = std::uint8_t(code);
  }
  const std::uint8_t* const codes = input.data();
  const std::size_t n_bytes = input.size();
  Piece previous{0, 0};
  unsigned entries = end + 1;
  std::size_t size = 0;
  for (std::size_t bit = 0; size < most;) {
    const unsigned width = 9U + (entries >= 511) + (entries >= 1023) + (entries >= 2047);
    if (bit + width > 8 * n_bytes) break;
    const std::size_t at = bit / 8;
    const unsigned held = unsigned(codes[at]) << 16U | unsigned(codes[at + 1]) << 8U |
                          codes[std::min(at + 2, n_bytes - 1)];
    const unsigned code = held >> (24 - width - bit % 8) & ((1U << width) - 1);
    bit += width;
    if (code == end) break;
    if (code == clear) {
      runtime.spend(5.0 * (entries - clear));
      entries = end + 1;
      previous.length = 0;
      continue;
    }
    if (entries == capacity) {
      runtime.spend(5);
    } else if (previous.length > 0) {
      table[entries++] = {previous.start, previous.length + 1};
    }
    if (code >= entries) throw DamagedData("an LZW code is not in its table");
    const std::size_t start = table[code].start;
    previous = {size, std::min(table[code].length, most - size)};
    for (std::size_t k = 0; k < previous.length; k += word) {
      std::memmove(bytes + size + k, bytes + start + k, word);
    }
    size += previous.length;
    // The newest entry ends with the byte that it has only now begun to write.
    bytes[size - 1] = bytes[start + previous.length - 1];
  }
  output.resize(size);
  return output;
}

}  // namespace mrf2d
