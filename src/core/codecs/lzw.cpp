// PackBits and LZW, as in sections 9 and 13 of the TIFF 6.0 specification.
#include <array>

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
  ByteVector output(most);
  Piece previous{0, 0};
  unsigned entries = end + 1;
  std::uint32_t held = 0;
  unsigned n_held = 0;
  std::size_t at = 0;
  std::size_t size = 0;
  while (size < most) {
    const unsigned width = 9U + (entries >= 511) + (entries >= 1023) + (entries >= 2047);
    for (; n_held < width && at < input.size(); n_held += 8) held = held << 8U | input[at++];
    if (n_held < width) break;
    n_held -= width;
    const unsigned code = held >> n_held & ((1U << width) - 1);
    runtime.spend(10);
    if (code == end) break;
    if (code == clear) {
      entries = end + 1;
      previous.length = 0;
      continue;
    }
    if (previous.length > 0 && entries < capacity) {
      table[entries++] = {previous.start, previous.length + 1};
    }
    if (code >= entries) throw DamagedData("an LZW code is not in its table");
    previous = {size, code < clear ? 1 : std::min(table[code].length, most - size)};
    if (code < clear) {
      output[size] = std::uint8_t(code);
    } else {
      // Byte by byte, since the newest entry ends with the byte that it starts to write.
      const std::size_t start = table[code].start;
      for (std::size_t k = 0; k < previous.length; ++k) output[size + k] = output[start + k];
    }
    size += previous.length;
  }
  output.resize(size);
  return output;
}

}  // namespace mrf2d
