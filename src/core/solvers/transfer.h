// Exact answers for a law whose free pixels fall into narrow bands.
#ifndef MRF2D_CORE_TRANSFER_H
#define MRF2D_CORE_TRANSFER_H

#include <cstdint>

#include "solvers/bands.h"

namespace mrf2d {

struct Transfer {
  const FreePixels& law;
  Bands bands;
  Runtime& runtime;
};

// The log of the sum, over the labels of the free pixels, of exp(the whole energy).
double exact_log_constant(const Transfer& problem);

// These write to the free pixels alone, of arrays with a row per pixel and a column per label, per
// draw, or just one.
void exact_marginals(const Transfer& problem, double* probabilities);
void draw_backwards(const Transfer& problem, Index n_draws, std::uint64_t seed, int* labels);
void exact_mode(const Transfer& problem, int* labels);

}  // namespace mrf2d

#endif
