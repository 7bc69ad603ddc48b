// Geometry. A "pixel" indexes R's array; a "site" indexes a padded copy of it, in which every
// neighbour lies at a constant offset and never out of bounds. On a periodic lattice the padding
// holds "ghosts": copies of the sites on the far side.
#ifndef MRF2D_CORE_LATTICE_H
#define MRF2D_CORE_LATTICE_H

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "runtime/runtime.h"

namespace mrf2d {

using Point = std::array<Index, 3>;
using Site = std::uint32_t;

// A position that pairs some two pixels of this lattice.
struct Link {
  int position;
  Index offset;
};

struct Ghost {
  Site site;
  Site source;
};

class Lattice {
 public:
  Lattice(const Point& sides, const std::vector<Point>& positions, bool periodic);

  bool periodic() const { return periodic_; }
  int n_positions() const { return n_positions_; }
  Index n_pixels() const { return sides_[0] * sides_[1] * sides_[2]; }
  Index n_sites() const { return end_ + first_; }
  Index first_site() const { return first_; }
  Index end_site() const { return end_; }

  const std::vector<Link>& links() const { return links_; }
  // Positions that wrap a pixel onto itself.
  const std::vector<int>& loops() const { return loops_; }
  // Two per link: neighbour 2 l lies ahead along link l, and neighbour 2 l + 1 behind.
  const std::vector<Index>& offsets() const { return offsets_; }
  int n_neighbours() const { return static_cast<int>(offsets_.size()); }

  // The least modulus for which no two neighbours' sites have the same remainder.
  Index n_colours() const;

  Index site_of(const Index pixel) const {
    const Index line = pixel / sides_[0];
    return first_ + pixel % sides_[0] + line % sides_[1] * strides_[1] +
           line / sides_[1] * strides_[2];
  }

  Index pixel_of(const Index site) const {
    const Point at = point_of(site);
    return at[0] + sides_[0] * (at[1] + sides_[1] * at[2]);
  }

  // Every pair that wraps round an edge has a site on the seam.
  bool on_seam(Index site) const;

  std::vector<Ghost> ghosts() const;

  // Calls visit(pixel, site, length) on each stretch of the pixels [begin, end) in one column.
  template <class Visit>
  void for_runs(Index begin, const Index end, Visit visit) const {
    while (begin < end) {
      const Index length = std::min(end - begin, sides_[0] - begin % sides_[0]);
      visit(begin, site_of(begin), length);
      begin += length;
    }
  }

  // Calls visit(pixel, site) on each of the pixels [begin, end).
  template <class Visit>
  void for_pixels(const Index begin, const Index end, Visit visit) const {
    for_runs(begin, end, [&](const Index pixel, const Index site, const Index length) {
      for (Index i = 0; i < length; ++i) visit(pixel + i, site + i);
    });
  }

  template <class Visit>
  void for_ghosts_of(const Index site, Visit visit) const {
    const Point at = point_of(site);
    std::array<Index, 8> copies{site};
    int count = 1;
    for (int axis = 0; axis < 3; ++axis) {
      const bool low = at[axis] < reach_[axis];
      if (!low && at[axis] < sides_[axis] - reach_[axis]) continue;
      const Index shift = (low ? 1 : -1) * sides_[axis] * strides_[axis];
      for (int i = 0; i < count; ++i) {
        copies[count + i] = copies[i] + shift;
        visit(copies[count + i]);
      }
      count *= 2;
    }
  }

 private:
  Point point_of(const Index site) const {
    const auto rest = static_cast<Site>(site - first_);
    const auto plane = static_cast<Site>(strides_[2]);
    const auto column = static_cast<Site>(strides_[1]);
    return {rest % plane % column, rest % plane / column, rest / plane};
  }

  Point sides_;
  bool periodic_;
  int n_positions_;
  Point reach_{};
  Point strides_{};
  Index first_ = 0;
  Index end_ = 0;
  std::vector<Link> links_;
  std::vector<int> loops_;
  std::vector<Index> offsets_;
};

}  // namespace mrf2d

#endif
