// The observed image, and its Gaussian densities under each class, a batch of sites at a time.
#ifndef MRF2D_CORE_GAUSSIAN_BATCH_H
#define MRF2D_CORE_GAUSSIAN_BATCH_H

#include <limits>
#include <vector>

#include "hidden/shading.h"
#include "runtime/pair.h"

namespace mrf2d {

// A view of R's arrays. Values are used as (value - centre) / scale.
struct Image {
  std::vector<const double*> channels;  // per pixel
  std::vector<double> centres;
  std::vector<double> scales;
  const double* design = nullptr;  // a row per pixel in the region, a column per trend term
  int n_terms = 0;
};

// The data in the order of the region's sites.
struct Observations {
  Observations(const HiddenField& hidden, const Image& image);

  // Channels come first, then trend terms.
  const double* column(const int j) const { return &values[j * stride]; }

  // Multiplies the channels of site number i, in their own units.
  void multiply(const Index i, const double factor) {
    for (Index c = 0; c < n_channels; ++c) {
      double& value = values[i + c * stride];
      value = unfused((value - zeros[c]) * factor) + zeros[c];
    }
  }

  int n_channels;
  int n_terms;
  Index stride;
  std::vector<double> zeros;  // where each channel's own zero lies
  LargeVector<double> values;
};

struct Mixture {
  int n_classes = 0;
  std::vector<double> means;       // channels x classes
  std::vector<double> whiteners;   // per class, an upper triangle W with 2 W W' the precision
  std::vector<double> log_peaks;   // each density at its mean
  std::vector<double> trend;       // terms x channels
  std::vector<double> site_terms;  // per class, added to its log-density
  // A pixel less likely than this in every class is an outlier: it has no say in the estimates.
  double outlier_below = -std::numeric_limits<double>::infinity();
};

class GaussianBatch final : public Batch {
 public:
  // Moments are added only if it `learns`. With a `shading`, each site's pull on it is reported
  // too.
  GaussianBatch(const Observations& data, const Mixture& mixture, bool learns, Shading* shading);

  void load(Index first, Index size) override;

  // Per class, the upper triangle of the products of (1, residuals, trend terms), by columns.
  void add_moments() override;
  void write_moments(double* out) const override;

  static Index n_moments(const Observations& data) {
    const Index side = 1 + data.n_channels + data.n_terms;
    return side * (side + 1) / 2;
  }

 private:
  void find_densities(int k);
  void find_residuals(int k);
  void set_outliers_aside();
  void set_aside_among(Index begin, Index end);
  void add_pull(int k);

  const Observations& data_;
  const Mixture& mixture_;
  bool learns_;
  Shading* shading_;
  const Kernels& kernels_;
  Index first_ = 0;
  Index size_ = 0;
  std::vector<double> detrended_;
  std::vector<double> residuals_;
  std::vector<double> sums_;
  std::vector<const double*> variables_;
  std::array<double, batch_size> counted_{};  // 1, or 0 for outliers and past the end
  std::array<double, batch_size> scratch_{};
  std::array<double, batch_size> pulls_{};  // on the shading
  std::array<double, batch_size> weights_{};
};

}  // namespace mrf2d

#endif
