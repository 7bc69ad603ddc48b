// The lossless compressions of TIFF. Input is untrusted: output never grows past a given size.
#ifndef MRF2D_CORE_CODECS_H
#define MRF2D_CORE_CODECS_H

#include <cstdint>
#include <stdexcept>
#include <vector>

#include "runtime/runtime.h"

namespace mrf2d {

using ByteVector = std::vector<std::uint8_t>;

struct DamagedData : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Each gives at most `most` bytes, or throws DamagedData.
ByteVector expand_packbits(const ByteVector& input, std::size_t most, Runtime& runtime);
ByteVector expand_lzw(ByteVector input, std::size_t most, Runtime& runtime);
// R's memDecompress() takes no such size, and asks for ever more memory if a stream is cut short.
ByteVector expand_zlib(const ByteVector& input, std::size_t most, Runtime& runtime);

}  // namespace mrf2d

#endif
