// The observed image, and its Gaussian densities under each class, a batch of sites at a time.
#ifndef MRF2D_CORE_EMISSION_H
#define MRF2D_CORE_EMISSION_H

#include <limits>
#include <vector>

#include "kernels/simd.h"

namespace mrf2d {

// A view of R's arrays. Values are used as (value - centre) / scale.
struct Image {
  std::vector<const double*> channels;  // per pixel
  std::vector<double> centres;
  std::vector<double> scales;
  const double* design = nullptr;  // a row per pixel in the region, a column per trend term
  int n_terms = 0;
};

// The region's sites sorted by colour, so that no two in a batch interact, with their data.
struct Observations {
  Observations(const Field& field, const Image& image, Runtime& runtime);

  // Channels come first, then trend terms.
  const double* column(const int j) const { return &values[j * stride]; }

  int n_channels;
  int n_terms;
  LargeVector<Site> sites;
  std::vector<Index> colour_starts;  // and the end of the last
  Index stride = 0;
  LargeVector<double> values;
};

struct Mixture {
  int n_classes = 0;
  std::vector<double> means;      // channels x classes
  std::vector<double> whiteners;  // per class, an upper triangle W with 2 W W' the precision
  std::vector<double> log_peaks;  // each density at its mean
  std::vector<double> trend;      // terms x channels
  // A pixel less likely than this in every class is wild: it has no say in the estimates.
  double wild_below = -std::numeric_limits<double>::infinity();
};

// Work space for one batch. Rows hold batch_size values, of which `size` count.
class Batch {
 public:
  Batch(const Observations& data, const Mixture& mixture);

  // Fills a row per class with the log-densities of the sites from number `first` on.
  void load(Index first, Index size);

  double* row(const int k) { return &rows_[k * batch_size]; }
  Label best_class(Index i) const;

  // Turns the rows into probabilities, and keeps the log of each site's total.
  void normalise();
  double log_total(Index i) const;

  // Weighs the moments of (1, residuals, trend terms) by the rows, and adds them to running sums.
  void add_moments();
  // Per class, the upper triangle of those sums, by columns.
  void write_moments(double* out) const;

  static Index n_moments(const Observations& data) {
    const Index side = 1 + data.n_channels + data.n_terms;
    return side * (side + 1) / 2;
  }

 private:
  void find_residuals(int k);
  void tame_wild_pixels();

  const Observations& data_;
  const Mixture& mixture_;
  const Kernels& kernels_;
  Index first_ = 0;
  std::vector<double> rows_;
  std::vector<double> detrended_;
  std::vector<double> residuals_;
  std::vector<double> sums_;
  std::vector<const double*> variables_;
  std::array<double, batch_size> counted_{};  // 1, or 0 for wild pixels and past the end
  std::array<double, batch_size> scratch_{};
  std::array<double, batch_size> top_{};
  std::array<double, batch_size> total_{};
};

}  // namespace mrf2d

#endif
