// A random order of the sites that is kind to the cache.
//
// Only the order of neighbours matters. So each site draws one of a few stages, and the stages run
// in turn. Within a stage, a site with no neighbour in it may go at any time, so those go in the
// order of memory, and only the few others are shuffled. The law is that of a full shuffle.
#ifndef MRF2D_CORE_STAGES_H
#define MRF2D_CORE_STAGES_H

#include <array>

#include "lattice/field.h"
#include "runtime/random.h"

namespace mrf2d {

class Stages {
 public:
  static constexpr Index count = 32;
  // Group 2 s holds the lone sites of stage s, and group 2 s + 1 those that need a shuffle.
  static constexpr Index n_groups = 2 * count;
  using Starts = std::array<Index, n_groups + 2>;

  // Whether the lattice is too large for the cache, and most sites would be alone.
  static bool suit(const Lattice& lattice) {
    return lattice.n_sites() > Index{1} << 20U && lattice.n_neighbours() <= count / 2;
  }

  // Draws the stages, fills `order` with the free sites by group, and tells where each starts.
  Starts sort(const Field& field, Random& random, Site* order, Runtime& runtime);

 private:
  LargeVector<std::uint8_t> stages_;
  LargeVector<std::uint8_t> groups_;
};

}  // namespace mrf2d

#endif
