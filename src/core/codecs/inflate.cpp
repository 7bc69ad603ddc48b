// Deflate, by zlib.
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <new>
#include <utility>

#include "codecs/codecs.h"

namespace mrf2d {

ByteVector expand_zlib(const ByteVector& input, const std::size_t most, Runtime& runtime) {
  constexpr std::size_t stretch = 1U << 20U;  // bytes between looks for an interrupt
  ByteVector output(most + 1);                // the spare byte shows a stream that is too long
  z_stream stream{};
  if (inflateInit(&stream) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> closer(&stream, inflateEnd);
  stream.next_in = input.data();
  stream.next_out = output.data();
  std::size_t size = 0;
  int status = Z_OK;
  while (status == Z_OK && size <= most) {
    stream.avail_in = uInt(std::min(stretch, input.size() - (stream.next_in - input.data())));
    stream.avail_out = uInt(std::min(stretch, output.size() - size));
    status = inflate(&stream, Z_NO_FLUSH);
    const std::size_t before = std::exchange(size, stream.next_out - output.data());
    runtime.spend(1e4 + 5.0 * double(size - before));
  }
  if (status == Z_MEM_ERROR) throw std::bad_alloc();
  if (status == Z_BUF_ERROR) throw DamagedData("its compressed pixels end too soon");
  if (status != Z_STREAM_END || size > most) {
    throw DamagedData("its deflate stream is not valid, or fails its checksum");
  }
  output.resize(size);
  return output;
}

}  // namespace mrf2d
