// Convolution along one axis. Included through kernels.h, once per instruction set.

// Each sum takes its taps in turn, so the width of a register does not change it.
template <class Vector, Index n_vectors, class Real>
MRF2D_INLINE Index convolve_from(Index i, const FilterJob<Real>& job) {
  constexpr Index lanes = sizeof(Vector) / sizeof(Real);  // NOLINT(*-sizeof-*): may be 1
  for (; i + n_vectors * lanes <= job.length; i += n_vectors * lanes) {
    Vector sums[n_vectors] = {};
    for (Index tap = 0; tap < job.n_taps; ++tap) {
      const Real* from = job.first + tap * job.stride + i;
#pragma GCC unroll 4
      for (Index v = 0; v < n_vectors; ++v) {
        sums[v] += rounded(job.taps[tap] * load<Vector>(from + v * lanes));
      }
    }
#pragma GCC unroll 4
    for (Index v = 0; v < n_vectors; ++v) store(job.out + i + v * lanes, sums[v]);
  }
  return i;
}

template <class Vector, class Real>
MRF2D_TARGET inline void convolve(const FilterJob<Real>& job) {
  constexpr Index lanes = sizeof(Vector) / sizeof(Real);  // NOLINT(*-sizeof-*): may be 1
  if (job.length < lanes) {
    convolve_from<Real, 1>(0, job);
    return;
  }
  const Index done = convolve_from<Vector, 1>(convolve_from<Vector, 4>(0, job), job);
  // The last vector overlaps the one before.
  if (done < job.length) convolve_from<Vector, 1>(job.length - lanes, job);
}
