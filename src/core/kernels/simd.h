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

// A value for each label at each site: values[label * stride + site * step].
struct SiteRows {
  const float* values;
  Index stride;
  Index step;  // 0 where all sites share n_lanes copies of their values, else 1
};

struct BlockJob {
  BlockSites sites;
  const float* odds;  // [neighbour][label - 1][neighbour's label]: factor against label 0
  SiteRows own_weights;
  bool eager;  // two labels only: flip as often as detailed balance allows, or nearly
};

// An eager flip has the other label's weight over the larger weight plus this share of the smaller.
// Both labels have that bound, so the flip is reversible. A share of 1 would give Gibbs, and a
// share of 0 Metropolis, which can be periodic.
constexpr float eager_share = 0x1p-4F;

struct LogJob {
  BlockSites sites;
  // Below table_size labels, the logs of BlockJob::odds. From there on, a Potts strength per link.
  const float* potentials;
  SiteRows own_logs;
  const float* pair_weights;  // [link * weight_stride + site], or null for ones
  Index weight_stride;
};

struct NeighbourJob {
  static constexpr int most_neighbours = 64;

  BlockSites sites;
  const float* factors;  // [link]: exp(Potts strength), which is at least 1
};

// Kernels on byte lanes take this many sites at a time, so they may touch as many past `length`.
constexpr Index potts_stride = 64;

struct PottsJob {
  BlockSites sites;
  const std::uint8_t* weight_bytes;  // [label][low, high byte][neighbours with that label]
  // Draws a site's label in full precision, from random bits that start with these sixteen.
  std::function<void(Index site, std::uint32_t leading_bits)> draw_exactly;
};

// Two labels. The codes of a site's neighbours add up to an index into a table of chances.
struct BinaryJob {
  static constexpr int most_neighbours = 64;
  static constexpr int most_entries = 128;

  BlockSites sites;
  const std::uint8_t* codes;          // [neighbour][its label], in rows of table_size
  const std::uint32_t* chances;       // in units of 2^-32
  const std::uint8_t* leading_bytes;  // theirs, filled up to most_entries
  int n_entries;
  // Whether the chances are of a flip, and not of label 1. If so, a site that has label 1 counts
  // its index back from the last entry.
  bool flips;
};

// A bit for each of so many consecutive sites.
constexpr Index word_sites = 64;

struct BondWord {
  std::uint64_t made;
  std::uint64_t tied;
};

// A site whose label is that of the site `offset` before it is bonded to it if a random byte is
// above its bar. A tie is left to the caller.
struct BondJob {
  const Label* labels;
  Index offset;
  Label outside;
  const std::uint8_t* bars;
  Index bar_step;  // from word to word: 0 where all share their bars
  Index n_words;
  std::uint64_t seed;
  BondWord* drawn;
};

// out[i] = the sum over j < n_taps of taps[j] * first[i + j * stride], for i < length.
template <class Real>
struct FilterJob {
  const Real* first;
  Index stride;
  const Real* taps;
  Index n_taps;
  Index length;
  Real* out;  // apart from the input
};

// A Potts law in whole numbers, as planes by site that lie `stride` apart.
struct SettleJob {
  static constexpr std::int16_t open = -1;
  static constexpr std::int16_t most_reach = 8000;  // the sum of the sizes of a site's weights
  static constexpr Index group = 32;                // sites that change at once

  std::int16_t* states;         // a label, "outside" or `open`
  const std::int16_t* own;      // for each label, from -2 most_reach to 0
  const std::int16_t* weights;  // for each link: what a pair gains by being equal
  Index stride;
  const Index* offsets;
  int n_neighbours;
  int n_labels;
  std::int16_t slack;  // by which a label must lead beyond the neighbours' reach
};

// Real-valued work goes in batches of this many sites, with a row per quantity.
constexpr Index batch_size = 64;
constexpr Index float_stride = batch_size + n_lanes;  // with room for a vector past a row's end

struct Kernels {
  int vector_bytes;
  void (*update_block)(const BlockJob& job);
  void (*update_potts)(const PottsJob& job);
  void (*update_binary)(const BinaryJob& job);
  void (*update_by_logs)(const LogJob& job);
  void (*update_by_neighbours)(const NeighbourJob& job);
  void (*draw_bonds)(const BondJob& job);
  // Replaces logs, none above 0, by their exponentials: `length` of them, rounded up to n_lanes.
  void (*exponentiate)(float* logs, Index length);
  // Adds the number of i < length with first[i] = a and second[i] = b to counts[a + n_labels b].
  // `first` must be "outside" from `length` up to the next multiple of 64. For up to 15 labels.
  void (*count_pairs)(const Label* first, const Label* second, Index length, int n_labels,
                      double* counts);
  // How many neighbours at those two offsets share the label of a site in the region.
  Index (*count_equal)(const BlockSites& sites, Index offset_ahead, Index offset_behind);
  // Turns `n_rows` rows of log-weights into probabilities. Each site's log-sum was top + log(sum).
  void (*normalise)(double* rows, int n_rows, double* top, double* sum);
  // out[i] = the sum over d of potentials[d] * own[i + steps[d]], for `size` rounded up to n_lanes.
  // Neighbours come in pairs with one potential.
  void (*sum_neighbours)(const float* own, const Index* steps, const float* potentials,
                         int n_neighbours, Index size, float* out);
  // Turns rows of floats into probabilities, in proportion to exp(evidence + strength * row). What
  // is below exp(-40) of the top becomes 0.
  void (*weigh)(const float* evidence, Index evidence_stride, float strength, Index n_rows,
                float* rows);
  // out = shift + the sum over j < n_rows of factors[j] times row j; rows lie `stride` apart.
  void (*combine)(const double* rows, Index stride, int n_rows, const double* factors, double shift,
                  double* out);
  // out -= x * x
  void (*subtract_square)(const double* x, double* out);
  // Adds weights * rows[a] * rows[b], for b <= a, to eight running sums per (a, b).
  void (*add_moments)(const double* weights, const double* const* rows, int n_rows, double* sums);
  // Adds left[a] * right[b] of each row to sums[a * stride + b], for a and b below `length`. If the
  // two are one, only entries with b <= a are right. Rows have zeros from `length` up to a multiple
  // of 16, and `sums` has three spare rows.
  void (*add_products)(const double* left, const double* right, Index n_rows, Index length,
                       Index stride, double* sums);
  void (*convolve_floats)(const FilterJob<float>& job);
  void (*convolve_doubles)(const FilterJob<double>& job);
  // Sweeps the sites [begin, end), at most 2^17 of them, and tells how many are still open.
  Index (*settle_sites)(const SettleJob& job, Index begin, Index end);
  // Replaces logs, none above 0, by their exponentials, or by 0 below exp(-200).
  void (*exponentiate_doubles)(double* logs, Index length);
};

enum class InstructionSet { baseline, avx2, avx512 };

InstructionSet best_instruction_set();
void use_instruction_set(InstructionSet set);
const Kernels& kernels();

}  // namespace mrf2d

#endif
