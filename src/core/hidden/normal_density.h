// The log-density of a multivariate normal law, a batch of pixels at a time.
#ifndef MRF2D_CORE_NORMAL_DENSITY_H
#define MRF2D_CORE_NORMAL_DENSITY_H

#include "hidden/emission.h"

namespace mrf2d {

struct Normal {
  Index n_channels;
  const double* mean;
  const double* whitener;  // an upper triangle W, with 2 W W' the precision
  double log_peak;         // the log-density at the mean

  // `values` has a row of `batch_size` for each channel; `scratch` and `out` are one such row.
  void log_densities(const Kernels& kernels, const double* values, double* scratch,
                     double* out) const {
    for (Index c = 0; c < n_channels; ++c) {
      const double* column = whitener + n_channels * c;
      double shift = 0;
      for (Index j = 0; j <= c; ++j) shift -= unfused(column[j] * mean[j]);
      if (c > 0) {
        kernels.combine(values, batch_size, int(c + 1), column, shift, scratch);
        kernels.subtract_square(scratch, out);
        continue;
      }
      const double factor = column[0];
      const double peak = log_peak;
#pragma GCC unroll 4
      for (Index i = 0; i < batch_size; i += 2) {
        const Pair white = shift + unfused(factor * load<Pair>(values + i));
        store(out + i, peak - unfused(white * white));
      }
    }
  }
};

}  // namespace mrf2d

#endif
