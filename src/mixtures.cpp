// The densities of a mixture of Gaussians.
#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "bridge.h"
#include "hidden/normal_density.h"

using namespace mrf2d;

// `values` has a row per pixel. Each part has a column of `means`, an upper triangle W in
// `whiteners` with W W' its precision, and the log of its share times its density at its mean.
// Gives the log-density of each pixel.
// [[Rcpp::export(rng = false)]]
SEXP cpp_mixture_densities(const Rcpp::NumericMatrix& values, const Rcpp::NumericMatrix& means,
                           const Rcpp::NumericVector& whiteners,
                           const Rcpp::NumericVector& log_peaks) {
  const Index n_pixels = values.nrow();
  const Index n_channels = values.ncol();
  const int n_parts = means.ncol();
  Rcpp::NumericVector result(allocate(REALSXP, n_pixels));
  double* out = result.begin();
  const double* data = values.begin();
  std::vector<double> halved(whiteners.begin(), whiteners.end());
  for (double& entry : halved) entry /= std::sqrt(2.0);
  std::vector<Normal> parts;
  parts.reserve(n_parts);
  for (Index part = 0; part < n_parts; ++part) {
    parts.push_back({n_channels, means.begin() + part * n_channels,
                     &halved[part * n_channels * n_channels], log_peaks[part]});
  }

  const Kernels& vector_code = kernels();
  const Pieces pieces(n_pixels, double(n_parts * (10 + n_channels * n_channels)));
  make_runtime().for_pieces(pieces, [&](const Index begin, const Index end) {
    std::vector<double> batch(n_channels * batch_size);
    std::vector<double> logs(n_parts * batch_size);
    std::array<double, batch_size> top{};
    std::array<double, batch_size> total{};
    for (Index first = begin; first < end; first += batch_size) {
      const Index size = std::min(batch_size, end - first);
      for (Index c = 0; c < n_channels; ++c) {
        std::copy_n(data + first + c * n_pixels, size, &batch[c * batch_size]);
      }
      for (Index part = 0; part < n_parts; ++part) {
        parts[part].log_densities(vector_code, batch.data(), top.data(), &logs[part * batch_size]);
      }
      // An outlier's distance may overflow.
      for (double& log : logs) log = log > -1e100 ? log : -1e100;
      vector_code.normalise(logs.data(), n_parts, top.data(), total.data());
      for (Index i = 0; i < size; ++i) out[first + i] = top[i] + std::log(total[i]);
    }
  });
  return result;
}
