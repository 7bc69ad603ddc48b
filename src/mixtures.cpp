// The densities of a mixture of Gaussians.
#include <algorithm>
#include <cmath>
#include <vector>

#include "bridge.h"

using namespace mrf2d;

// `values` has a column per pixel. Each part has a column of `means`, an upper triangle W in
// `whiteners` with W W' its precision, and the log of its share times its density at its mean.
// Gives the log-density of each pixel.
// [[Rcpp::export(rng = false)]]
SEXP cpp_mixture_densities(const Rcpp::NumericMatrix& values, const Rcpp::NumericMatrix& means,
                           const Rcpp::NumericVector& whiteners,
                           const Rcpp::NumericVector& log_peaks) {
  const Index n_channels = values.nrow();
  const Index n_pixels = values.ncol();
  const Index n_parts = means.ncol();
  Rcpp::NumericVector result(allocate(REALSXP, n_pixels));
  double* out = result.begin();
  const double* data = values.begin();
  const double* centres = means.begin();
  const double* triangles = whiteners.begin();
  const double* peaks = log_peaks.begin();

  const Pieces pieces(n_pixels, double(n_parts * (10 + n_channels * n_channels)));
  make_runtime().for_pieces(pieces, [&](const Index begin, const Index end) {
    std::vector<double> logs(n_parts);
    for (Index pixel = begin; pixel < end; ++pixel) {
      const double* value = data + pixel * n_channels;
      for (Index part = 0; part < n_parts; ++part) {
        const double* mean = centres + part * n_channels;
        double distance = 0;
        for (Index j = 0; j < n_channels; ++j) {
          const double* column = triangles + (part * n_channels + j) * n_channels;
          double white = 0;
          for (Index i = 0; i <= j; ++i) white += unfused(column[i] * (value[i] - mean[i]));
          distance += unfused(white * white);
        }
        logs[part] = peaks[part] - distance / 2;
      }
      const double top = *std::max_element(logs.begin(), logs.end());
      double total = 0;
      for (const double log : logs) {
        if (log > top - 30) total += std::exp(log - top);
      }
      // A pixel may be so wild that its distance overflows.
      out[pixel] = top > -1e100 ? top + std::log(std::max(total, 1.0)) : -1e100;
    }
  });
  return result;
}
