// Distances along paths that pay for the edges that they cross.
#ifndef MRF2D_CORE_GEODESIC_H
#define MRF2D_CORE_GEODESIC_H

#include <cstdint>
#include <vector>

#include "lattice/field.h"

namespace mrf2d {

// Fills `out`, which is pixels x positions, with exp(-d^2 / 2) for the distance d between the
// values of each pair, or with `missing` if there is no pair. A channel's values count times its
// factor. For a lattice with free edges.
void edge_weights(const Field& region, const std::vector<const double*>& channels,
                  const double* factors, double missing, double* out, Runtime& runtime);

// For a lattice with free edges.
class Geodesic {
 public:
  // `lengths` is pixels x positions. They are rounded to 1 / 64, and kept from that to 64.
  Geodesic(const Field& region, const double* lengths, Runtime& runtime);

  // Fills `out` with each pixel's distance to the nearest whose `seeds` is `label`, or infinity.
  void measure(const int* seeds, int label, double* out);

 private:
  static constexpr double unit = 64;
  static constexpr std::uint32_t n_buckets = 4097;

  const Lattice& lattice_;
  Runtime& runtime_;
  LargeVector<std::uint16_t> steps_;  // [site][neighbour]; 0 where there is none
  LargeVector<std::uint64_t> distances_;
  std::vector<std::vector<Site>> buckets_;
};

}  // namespace mrf2d

#endif
