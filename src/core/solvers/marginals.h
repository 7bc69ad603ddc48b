// Approximate laws of single pixels. Each function writes to the free pixels alone, of an array
// with a row per pixel and a column per label.
#ifndef MRF2D_CORE_MARGINALS_H
#define MRF2D_CORE_MARGINALS_H

#include "samplers/chain.h"
#include "solvers/settle.h"

namespace mrf2d {

Settling propagate_beliefs(const Graph& graph, Runtime& runtime, double* probabilities);
Settling fit_mean_field(const Graph& graph, Runtime& runtime, double* probabilities);

// The mean of each pixel's law given its neighbours, over `n` states of a chain that lie
// `spacing` cycles apart. The array must start as the certainty of the chain's present labels.
void average_conditionals(Chain& chain, const Potentials& potentials, Index n, Index spacing,
                          Runtime& runtime, double* probabilities);

// The same over `n` Gibbs sweeps of the free pixels alone, with cluster moves where they serve.
// The lattice must not wrap.
void average_in_gaps(Field& field, const Potentials& potentials, Index n, Random random,
                     Runtime& runtime, double* probabilities);

}  // namespace mrf2d

#endif
