// Anneals a draw until it shows small patterns of labels as often as the data do. The potential of
// a pattern is not fixed: it follows the draw's surplus of that pattern, at every change. Fixed
// potentials that fit a real texture lie so near a phase change that they do not give it back.
#ifndef MRF2D_CORE_TEXTURE_H
#define MRF2D_CORE_TEXTURE_H

#include <cstdint>
#include <vector>

#include "samplers/texture_pairs.h"
#include "samplers/texture_windows.h"

namespace mrf2d {

struct TexturePlan {
  std::vector<Window> windows;
  PairSearch pairs;
  int n_nearest;               // the first positions, which are the nearest neighbours
  std::vector<double> gains;   // by sweep: the inverse temperature
  std::vector<int> additions;  // by sweep: how many positions may join before it
  double fresh_share;          // of proposals, which take any label of the data
  double copied_share;         // of proposals, which take a neighbour's label
  double prior_count;          // added to the count of every pattern
  double least_count;          // of places in the data, for a window or a position to be used
  std::uint64_t seed;
};

struct TextureMatch {
  std::vector<int> positions;  // whose pairs were steered
  double gap;                  // in the pairs, at the worst of all positions
};

// The two lattices have free edges and a link for every position. The data's positions may be
// multiples of the draw's, which makes the draw a coarse one. A sweep is a step of `runtime`.
TextureMatch match_texture(const Field& data, Field& draw, const TexturePlan& plan,
                           Runtime& runtime);

}  // namespace mrf2d

#endif
