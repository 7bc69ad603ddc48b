// An emission turns what is seen at each pixel into evidence for each class, a batch of sites at a
// time, and refits itself from the classes' probabilities.
#ifndef MRF2D_CORE_EMISSION_H
#define MRF2D_CORE_EMISSION_H

#include <array>
#include <memory>
#include <vector>

#include "kernels/simd.h"

namespace mrf2d {

// Sums over the sites, weighted by their probabilities. Only the emission knows their meaning.
using Moments = std::vector<double>;

// One thread's work space: a row of batch_size values per class.
class Batch {
 public:
  explicit Batch(const int n_classes)
      : n_classes_(n_classes),
        rows_(n_classes * batch_size),
        floats_(n_classes * float_stride * 2) {}
  virtual ~Batch() = default;

  // Fills the rows with the log-densities of `size` of the region's sites, from number `first` on.
  // The rest of each row must be finite.
  virtual void load(Index first, Index size) = 0;

  // Takes the rows as probabilities, and adds the loaded sites to running sums.
  virtual void add_moments() {}
  virtual void write_moments(double* /*out*/) const {}

  int n_classes() const { return n_classes_; }
  double* row(const int k) { return &rows_[k * batch_size]; }

  // Work space for a labeller: two rows for each class.
  float* float_row(const int k) { return &floats_[k * float_stride]; }

  Label best_class(const Index i) const {
    int best = 0;
    double most = rows_[i];
    for (int k = 1; k < n_classes_; ++k) {
      const double value = rows_[k * batch_size + i];
      best += (k - best) * int(value > most);
      most = std::max(most, value);
    }
    return static_cast<Label>(best);
  }

  // Turns the rows into probabilities. Site i's log-weights summed to top(i) + log(total(i)).
  void normalise() { kernels().normalise(rows_.data(), n_classes_, top_.data(), total_.data()); }
  double top(const Index i) const { return top_[i]; }
  double total(const Index i) const { return total_[i]; }

 private:
  int n_classes_;
  std::vector<double> rows_;
  std::vector<float> floats_;
  std::array<double, batch_size> top_{};
  std::array<double, batch_size> total_{};
};

class Emission {
 public:
  virtual ~Emission() = default;

  virtual std::unique_ptr<Batch> make_batch() = 0;
  virtual Index n_moments() const { return 0; }

  // The evidence as a pixels x classes array, if it is held so and never changes.
  virtual const double* layers() const { return nullptr; }

  // What the evidence for class k holds that is no density, but belongs to the labels' law.
  virtual double site_term(int /*k*/) const { return 0; }

  // Takes the likeliest parameters, and tells how far they moved.
  virtual double refit(const Moments& /*moments*/) { return 0; }
};

}  // namespace mrf2d

#endif
