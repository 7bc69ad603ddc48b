#include "samplers/planes.h"

#include <cstring>

#include "kernels/simd.h"

namespace mrf2d {
namespace {

Index whole_vectors(const Index n) { return (n + n_lanes - 1) / n_lanes * n_lanes; }

using Bytes = std::uint8_t __attribute__((vector_size(16)));
using Shorts = std::uint16_t __attribute__((vector_size(32)));

// Two colours are the commonest case, and their sites make up the halves of 16-bit words.
constexpr bool little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
constexpr Index vector_sites = sizeof(Shorts);

}  // namespace

Planes::Planes(const Lattice& lattice)
    : lattice_(lattice),
      n_colours_(lattice.n_colours()),
      plane_size_(whole_vectors(lattice.n_sites() / n_colours_ + 1) + 2 * guard),
      first_(lattice.first_site() / n_colours_ / n_lanes * n_lanes),
      length_(whole_vectors((lattice.end_site() - 1) / n_colours_ + 1 - first_)) {}

void Planes::find_offsets(const Index colour, std::vector<Index>& out) const {
  const Index site = colour + lattice_.first_site() * n_colours_;
  out.clear();
  for (const Index offset : lattice_.offsets()) {
    out.push_back(slot_of(site + offset) - slot_of(site));
  }
}

void Planes::split(const std::uint8_t* by_site, std::uint8_t* by_slot, Runtime& runtime) const {
  runtime.for_pieces(Pieces(lattice_.n_sites(), 0.2), [&](Index begin, const Index end) {
    if (n_colours_ == 2 && little_endian) {
      std::uint8_t* even = by_slot + guard;
      std::uint8_t* odd = even + plane_size_;
      for (const std::uint8_t* from = by_site; begin + vector_sites <= end; begin += vector_sites) {
        Shorts both;
        std::memcpy(&both, from + begin, sizeof both);
        const Bytes low = __builtin_convertvector(both, Bytes);
        const Bytes high = __builtin_convertvector(both >> 8U, Bytes);
        std::memcpy(even + begin / 2, &low, sizeof low);
        std::memcpy(odd + begin / 2, &high, sizeof high);
      }
    }
    const Index step = n_colours_;
    for (Index start = begin; start < std::min(end, begin + step); ++start) {
      std::uint8_t* to = by_slot + slot_of(start);
      const std::uint8_t* from = by_site;
      for (Index site = start; site < end; site += step) *to++ = from[site];
    }
  });
}

void Planes::merge(const std::uint8_t* by_slot, std::uint8_t* by_site, Runtime& runtime) const {
  runtime.for_pieces(Pieces(lattice_.n_sites(), 0.2), [&](Index begin, const Index end) {
    std::uint8_t* to = by_site;
    if (n_colours_ == 2 && little_endian) {
      const std::uint8_t* even = by_slot + guard;
      const std::uint8_t* odd = even + plane_size_;
      for (; begin + vector_sites <= end; begin += vector_sites) {
        Bytes low;
        Bytes high;
        std::memcpy(&low, even + begin / 2, sizeof low);
        std::memcpy(&high, odd + begin / 2, sizeof high);
        const Shorts both =
            __builtin_convertvector(low, Shorts) | (__builtin_convertvector(high, Shorts) << 8U);
        std::memcpy(to + begin, &both, sizeof both);
      }
    }
    const Index step = n_colours_;
    for (Index start = begin; start < std::min(end, begin + step); ++start) {
      const std::uint8_t* from = by_slot + slot_of(start);
      for (Index site = start; site < end; site += step) to[site] = *from++;
    }
  });
}

}  // namespace mrf2d
