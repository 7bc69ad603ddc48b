// The densities of a mixture of Gaussians.
#include <cmath>

#include "bridge.h"

using namespace mrf2d;

// `values` has a column per pixel. Each part has a column of `means`, an upper triangle W in
// `whiteners` with W W' its precision, and the log of its share times its density at its mean.
// Gives a row of log-densities per pixel: one for each part, or only their total.
// [[Rcpp::export(rng = false)]]
SEXP cpp_mixture_densities(const Rcpp::NumericMatrix& values, const Rcpp::NumericMatrix& means,
                           const Rcpp::NumericVector& whiteners,
                           const Rcpp::NumericVector& log_peaks, const bool by_part) {
  const Index n_channels = values.nrow();
  const Index n_pixels = values.ncol();
  const Index n_parts = means.ncol();
  Rcpp::NumericVector result(allocate(REALSXP, n_pixels * (by_part ? n_parts : 1)));
  if (by_part) result.attr("dim") = Rcpp::Dimension(n_pixels, n_parts);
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
        if (by_part) out[pixel + part * n_pixels] = logs[part];
      }
      if (by_part) continue;
      const double top = *std::max_element(logs.begin(), logs.end());
      double total = 0;
      for (const double log : logs) total += log == top ? 1 : log < top - 30 ? 0 : std::exp(log - top);
      out[pixel] = top + std::log(total);
    }
  });
  return result;
}
