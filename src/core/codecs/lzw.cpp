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

ByteVector expand_lzw(ByteVector input, const std::size_t most, Runtime& runtime) {
  constexpr std::size_t clear = 256;
  constexpr std::size_t end = 257;
  constexpr std::size_t capacity = 4096;
  // Codes are read and pieces copied a word at a time, so all have slack at their end.
  constexpr std::size_t word = 8;
  const std::size_t n_bits = 8 * input.size();
  input.resize(input.size() + word);
  ByteVector output(most + word + clear + word);
  const std::uint8_t* const codes = input.data();
  std::uint8_t* const bytes = output.data();
  // An entry of the table is what one code wrote and the byte after it: it runs from starts[code]
  // to starts[code + 1], both included. The single bytes lie past the output's end.
  std::array<std::size_t, capacity + 1> starts;  // NOLINT(*-member-init): written before it is read
  for (std::size_t code = 0; code <= clear; ++code) {
    starts[code] = most + word + code;
    bytes[starts[code]] = std::uint8_t(code);
  }
  std::size_t entries = end;  // the last is open until the next code is read
  std::size_t size = 0;
  for (std::size_t bit = 0, width = 9; size < most && bit + width <= n_bits;) {
    const std::uint8_t* const at = codes + bit / 8;
    const std::uint32_t held = std::uint32_t(at[0]) << 24U | std::uint32_t(at[1]) << 16U |
                               std::uint32_t(at[2]) << 8U | at[3];
    const std::size_t code = std::size_t(held << (bit % 8)) >> (32 - width);
    bit += width;
    if (code - clear <= end - clear) {
      if (code == end) break;
      runtime.spend(5.0 * double(entries - clear));
      entries = end;
      width = 9;
      continue;
    }
    if (code > entries) throw DamagedData("an LZW code is not in its table");
    if (entries == capacity) {
      runtime.spend(5);
    } else {
      starts[++entries] = size;
      if (entries + 1 == std::size_t{1} << width && entries + 1 < capacity) ++width;
    }
    const std::size_t start = starts[code];
    const std::size_t length = std::min(starts[code + 1] - start + (code > end), most - size);
    std::memmove(bytes + size, bytes + start, word);
    for (std::size_t k = word; k < length; k += word) {
      std::memmove(bytes + size + k, bytes + start + k, word);
    }
    // The newest entry ends with the byte that it has only now begun to write.
    if (code + 1 == entries) bytes[size + length - 1] = bytes[start + length - 1];
    size += length;
  }
  output.resize(size);
  return output;
}

}  // namespace mrf2d
