// Loops that alternate between a chain and its statistics. Matrices are column-major.
#ifndef MRF2D_CORE_MONTE_CARLO_H
#define MRF2D_CORE_MONTE_CARLO_H

#include <vector>

#include "model/family.h"
#include "samplers/chain.h"

namespace mrf2d {

// Fills the n_draws x parameters matrix `out` with statistics `cycles` apart.
void draw_statistics(Chain& chain, const Family& family, Index n_draws, Index cycles, double* out,
                     Runtime& runtime);

struct Approximation {
  std::vector<double> target;  // the observed statistics
  std::vector<double> gains;
  std::vector<double> start;
  Index cycles;
  Index refresh_each;
  Index refresh_cycles;
};

// Stochastic approximation. Fills a row of each steps x parameters matrix per step.
void approximate(Chain& chain, const Family& family, const Approximation& plan,
                 double* statistics_out, double* parameters_out, Runtime& runtime);

}  // namespace mrf2d

#endif
