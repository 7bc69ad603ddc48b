#include "samplers/planes.h"

#include <cstring>

#include "kernels/simd.h"
#include "runtime/pair.h"

namespace mrf2d {
namespace {

// Room for the vectors that overhang each end of a plane.
constexpr Index guard = 96;

Index round_up(const Index n, const Index unit) { return (n + unit - 1) / unit * unit; }

using Bytes = std::uint8_t __attribute__((vector_size(16)));
using Shorts = std::uint16_t __attribute__((vector_size(32)));

// Two colours are the commonest case, and their sites make up the halves of 16-bit words.
constexpr bool little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
constexpr Index vector_sites = sizeof(Shorts);

// The bytes of `a` and `b` by turns: those of their first halves, and those of their second.
void interleave(const Bytes a, const Bytes b, Bytes* out) {
#ifdef __clang__
#define MRF2D_SHUFFLE(...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define MRF2D_SHUFFLE(...) __builtin_shuffle(a, b, Bytes{__VA_ARGS__})
#endif
  out[0] = MRF2D_SHUFFLE(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  out[1] = MRF2D_SHUFFLE(8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
#undef MRF2D_SHUFFLE
}

// A "row" is one site of each colour. A merge turns this many colours of so many rows at once.
constexpr Index turned_colours = 8;
constexpr Index turned_rows = sizeof(Bytes);

}  // namespace

Planes::Planes(const Lattice& lattice)
    : lattice_(lattice),
      n_colours_(lattice.n_colours()),
      first_(lattice.first_site() / n_colours_ / n_lanes * n_lanes),
      lead_(round_up(guard + first_, line_size) - first_),
      plane_size_(round_up(lead_ + round_up(lattice.n_sites() / n_colours_ + 1, n_lanes) + guard,
                           line_size)),
      length_(round_up((lattice.end_site() - 1) / n_colours_ + 1 - first_, n_lanes)) {
  for (const Index offset : lattice.offsets()) {
    const Index colours = (offset % n_colours_ + n_colours_) % n_colours_;
    moves_.push_back({colours, colours * plane_size_ + (offset - colours) / n_colours_});
  }
}

void Planes::find_offsets(const Index colour, std::vector<Index>& out) const {
  // Past the last colour comes the first one's next site.
  const Index wrap = 1 - n_slots();
  out.resize(moves_.size());
  for (std::size_t d = 0; d < moves_.size(); ++d) {
    out[d] = moves_[d].slots + (colour + moves_[d].colours < n_colours_ ? 0 : wrap);
  }
}

void Planes::split(const std::uint8_t* by_site, std::uint8_t* by_slot, Runtime& runtime) const {
  runtime.for_pieces(Pieces(lattice_.n_sites(), 0.2), [&](Index begin, const Index end) {
    if (n_colours_ == 2 && little_endian) {
      std::uint8_t* even = by_slot + lead_;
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

void Planes::merge_singly(const std::uint8_t* by_slot, std::uint8_t* by_site, const Index begin,
                          const Index end) const {
  const Index step = n_colours_;
  for (Index start = begin; start < std::min(end, begin + step); ++start) {
    const std::uint8_t* from = by_slot + slot_of(start);
    for (Index site = start; site < end; site += step) by_site[site] = *from++;
  }
}

// Each store may run on into the next rows, and past the last, so the first colours go last.
void Planes::merge_rows(const std::uint8_t* by_slot, std::uint8_t* by_site, const Index row) const {
  const Index step = n_colours_;
  const Index plane_size = plane_size_;
  const std::uint8_t* from = by_slot + lead_ + row;
  if (step == 2) {
    Bytes both[2];
    interleave(load<Bytes>(from), load<Bytes>(from + plane_size), both);
    std::memcpy(by_site + 2 * row, both, sizeof both);
    return;
  }
  for (Index first = (step - 1) / turned_colours * turned_colours; first >= 0;
       first -= turned_colours) {
    Bytes turned[4][turned_colours];
#pragma GCC unroll 8
    for (Index c = 0; c < turned_colours; ++c) {
      turned[0][c] = load<Bytes>(from + std::min(first + c, step - 1) * plane_size);
    }
#pragma GCC unroll 12
    for (Index i = 0; i < 12; ++i) {
      interleave(turned[i / 4][i % 4], turned[i / 4][i % 4 + 4], &turned[i / 4 + 1][i % 4 * 2]);
    }
    using Halves = std::uint64_t __attribute__((vector_size(16)));
    std::uint8_t* to = by_site + row * step + first;
#pragma GCC unroll 16
    for (Index r = 0; r < turned_rows; ++r, to += step) store(to, Halves(turned[3][r / 2])[r % 2]);
  }
}

void Planes::merge(const std::uint8_t* by_slot, std::uint8_t* by_site, Runtime& runtime) const {
  runtime.for_pieces(Pieces(lattice_.n_sites(), 0.2), [&](const Index begin, const Index end) {
    Index row = (begin + n_colours_ - 1) / n_colours_;
    merge_singly(by_slot, by_site, begin, std::min(end, row * n_colours_));
    for (; (row + turned_rows) * n_colours_ + turned_colours <= end; row += turned_rows) {
      merge_rows(by_slot, by_site, row);
    }
    merge_singly(by_slot, by_site, row * n_colours_, end);
  });
}

}  // namespace mrf2d
