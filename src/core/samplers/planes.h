// A lattice sorted by colour. Site s has colour s mod n_colours and is number s / n_colours in
// that colour's plane. Its neighbours then lie in other planes, at offsets that depend on the
// colour alone, so a whole plane can be updated with plain vector loads.
#ifndef MRF2D_CORE_PLANES_H
#define MRF2D_CORE_PLANES_H

#include <cstdint>
#include <vector>

#include "lattice/lattice.h"

namespace mrf2d {

class Planes {
 public:
  // Each first_slot() is a multiple of this, since stores across cache lines are slow.
  static constexpr Index line_size = 64;

  explicit Planes(const Lattice& lattice);

  const Lattice& lattice() const { return lattice_; }
  Index n_colours() const { return n_colours_; }
  Index n_slots() const { return n_colours_ * plane_size_; }

  // The real sites of a colour lie within length() slots, in whole vectors, from first_slot().
  Index first_slot(const Index colour) const { return colour * plane_size_ + lead_ + first_; }
  Index length() const { return length_; }

  Index slot_of(const Index site) const {
    return site % n_colours_ * plane_size_ + lead_ + site / n_colours_;
  }
  Index site_of(const Index slot) const {
    return (slot % plane_size_ - lead_) * n_colours_ + slot / plane_size_;
  }

  // Sets by_slot to value(i) at each site `site` + i, for i below `length`.
  template <class Value>
  void scatter(const Index site, const Index length, float* by_slot, const Value value) const {
    const Index step = n_colours_;
    Index colour = site % step;
    float* row = by_slot + lead_ + site / step;
    for (Index start = 0; start < std::min(step, length); ++start) {
      float* to = row + colour * plane_size_;
#pragma GCC unroll 4
      for (Index i = start; i < length; i += step) *to++ = value(i);
      if (++colour < step) continue;
      colour = 0;
      ++row;
    }
  }

  // Lattice::offsets(), as differences of slots.
  void find_offsets(Index colour, std::vector<Index>& out) const;

  void split(const std::uint8_t* by_site, std::uint8_t* by_slot, Runtime& runtime) const;
  void merge(const std::uint8_t* by_slot, std::uint8_t* by_site, Runtime& runtime) const;

 private:
  // A neighbour's offset from a site of colour 0.
  struct Move {
    Index colours;
    Index slots;
  };

  void merge_singly(const std::uint8_t* by_slot, std::uint8_t* by_site, Index begin,
                    Index end) const;
  void merge_rows(const std::uint8_t* by_slot, std::uint8_t* by_site, Index row) const;

  const Lattice& lattice_;
  Index n_colours_;
  Index first_;
  Index lead_;  // the slots before a plane's site 0
  Index plane_size_;
  Index length_;
  std::vector<Move> moves_;
};

}  // namespace mrf2d

#endif
