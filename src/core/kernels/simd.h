// The vector kernels, and the choice of instruction set. All sets give identical results.
#ifndef MRF2D_CORE_SIMD_H
#define MRF2D_CORE_SIMD_H

#include <cstdint>
#include <functional>

#include "lattice/field.h"

#if defined(__x86_64__) && !defined(MRF2D_PORTABLE)
#define MRF2D_HAS_SSE2
#endif
// GCC for Windows misaligns AVX registers when it spills them to the stack.
#if defined(MRF2D_HAS_SSE2) && !defined(_WIN32)
#define MRF2D_HAS_AVX
#endif

namespace mrf2d {

// Sites are dealt to this many random streams, however many a register holds.
constexpr int n_lanes = 16;
// A kernel's table has an entry for each label and for "outside".
constexpr int table_size = 16;

// Consecutive sites of which no two interact.
struct BlockSites {
  Label* labels;
  const std::uint8_t* frozen;  // non-zero where a site is kept; may be null
  Index length;                // a multiple of n_lanes
  int n_labels;
  int n_neighbours;
  const Index* offsets;
  std::uint64_t seed;
};

struct BlockJob {
  BlockSites sites;
  const float* odds;         // [neighbour][label - 1][neighbour's label]: factor against label 0
  const float* own_weights;  // [label * own_stride + site * own_step]
  Index own_stride;
  Index own_step;  // 0 where all sites share n_lanes copies of their weights, else 1
  bool eager;      // two labels only: flip as often as detailed balance allows, or nearly
};

// The Potts kernel takes this many sites at a time, so it may touch as many past `length`.
constexpr Index potts_stride = 64;

struct PottsJob {
  BlockSites sites;
  const std::uint8_t* weight_bytes;  // [label][low, high byte][neighbours with that label]
  // Draws a site's label in full precision, from random bits that start with these sixteen.
  std::function<void(Index site, std::uint32_t leading_bits)> draw_exactly;
};

// Real-valued work goes in batches of this many sites, with a row per quantity.
constexpr Index batch_size = 64;

struct Kernels {
  int vector_bytes;
  void (*update_block)(const BlockJob& job);
  void (*update_potts)(const PottsJob& job);
  // Adds the number of i < length with first[i] = a and second[i] = b to counts[a + n_labels b].
  // `first` must be "outside" from `length` up to the next multiple of 64.
  void (*count_pairs)(const Label* first, const Label* second, Index length, int n_labels,
                      double* counts);
  // Turns `n_rows` rows of log-weights into probabilities. Each site's log-sum was top + log(sum).
  void (*normalise)(double* rows, int n_rows, double* top, double* sum);
  // out = shift + the sum over j < n_rows of factors[j] times row j; rows lie `stride` apart.
  void (*combine)(const double* rows, Index stride, int n_rows, const double* factors, double shift,
                  double* out);
  // out -= x * x
  void (*subtract_square)(const double* x, double* out);
  // Adds weights * rows[a] * rows[b], for b <= a, to eight running sums per (a, b).
  void (*add_moments)(const double* weights, const double* const* rows, int n_rows, double* sums);
  // Adds row[a] * row[b] to sums[a * stride + b] for b <= a < length, and spoils entries above
  // those. Rows have zeros from `length` up to a multiple of 16, and `sums` has three spare rows.
  void (*add_products)(const double* rows, Index n_rows, Index length, Index stride, double* sums);
};

enum class InstructionSet { baseline, avx2, avx512 };

InstructionSet best_instruction_set();
void use_instruction_set(InstructionSet set);
const Kernels& kernels();

}  // namespace mrf2d

#endif
