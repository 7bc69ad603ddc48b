// The kernels declared in simd.h. simd.cpp includes this file once per instruction set.

// As in pair.h, but with this target: a wide vector cannot pass through a function without it.
template <class Vector>
MRF2D_INLINE Vector load(const void* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class Vector>
MRF2D_INLINE void store(void* to, const Vector vector) {
  std::memcpy(to, &vector, sizeof vector);
}

template <class Vector>
MRF2D_INLINE Vector rounded(Vector product) {
  MRF2D_UNFUSE(product);
  return product;
}

// clang-format off
#include "kernels/kernel_random.h"
#include "kernels/kernel_blocks.h"
#include "kernels/kernel_exp.h"
// clang-format on
#include "kernels/kernel_binary.h"
#include "kernels/kernel_bonds.h"
#include "kernels/kernel_counts.h"
#include "kernels/kernel_cuts.h"
#include "kernels/kernel_filter.h"
#include "kernels/kernel_logs.h"
#include "kernels/kernel_mixture.h"
#include "kernels/kernel_neighbours.h"
#include "kernels/kernel_potts.h"
#include "kernels/kernel_products.h"

constexpr Kernels kernels{sizeof(Bytes),
                          update_block,
                          update_potts,
                          update_binary,
                          update_by_logs,
                          update_by_neighbours,
                          draw_bonds,
                          exponentiate,
                          count_pairs,
                          count_equal,
                          normalise,
                          sum_neighbours,
                          weigh,
                          combine,
                          subtract_square,
                          add_moments,
                          add_products,
                          convolve<Floats, float>,
                          convolve<Doubles, double>,
                          settle_sites,
                          exponentiate_doubles};
