// A drift by which an image's channels are divided, as seen from the region's sites.
#ifndef MRF2D_CORE_SHADING_H
#define MRF2D_CORE_SHADING_H

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "hidden/hidden_field.h"
#include "image/drift.h"

namespace mrf2d {

class Shading {
 public:
  Shading(const HiddenField& hidden, Drift drift)
      : hidden_(hidden),
        drift_(std::move(drift)),
        nodes_(hidden.sites().size()),
        factors_(nodes_.size(), 1),
        pulls_(nodes_.size()),
        weights_(nodes_.size()) {
    hidden.for_region(10, [&](Index pixel, Index i) { nodes_[i] = drift_.enrol(pixel); });
  }

  const Drift& drift() const { return drift_; }

  // Site i would have its factor multiplied by 1 + pull / weight.
  void report(const Index i, const double pull, const double weight) {
    pulls_[i] = float(std::clamp(pull, -1e30, 1e30));
    weights_[i] = float(std::min(weight, 1e30));
  }

  // Fits the drift to the reports, and tells how far it moved on average.
  double refit(const bool centred) {
    Drift::Sums sums(drift_);
    hidden_.runtime().for_stretches(Index(nodes_.size()), 2, [&](Index begin, const Index end) {
      for (Index i = begin; i < end; ++i) {
        sums.add(nodes_[i], unfused(double{factors_[i]} * (weights_[i] + pulls_[i])), weights_[i]);
      }
    });
    return drift_.fit(sums, centred, hidden_.runtime());
  }

  // Reads the drift at every site, and calls multiply(i, old factor / new factor).
  template <class Multiply>
  void renew(Multiply multiply) {
    const Index length = drift_.sides()[0];
    std::vector<double> line(length);
    Index first = -length;
    hidden_.for_region(5, [&](const Index pixel, const Index i) {
      if (pixel >= first + length) {
        first = pixel / length * length;
        drift_.fill_line(pixel / length, line.data());
      }
      const auto factor = float(line[pixel - first]);
      multiply(i, double{std::exchange(factors_[i], factor)} / factor);
    });
  }

  double sum_of_logs() const {
    // Factors lie between 1e-4 and 1e4, so one logarithm serves many.
    constexpr std::size_t many = 64;
    double sum = 0;
    for (std::size_t first = 0; first < factors_.size(); first += many) {
      double product = 1;
      for (auto i = first; i < std::min(first + many, factors_.size()); ++i) product *= factors_[i];
      sum += std::log(product);
    }
    return sum;
  }

 private:
  const HiddenField& hidden_;
  Drift drift_;
  LargeVector<Site> nodes_;
  LargeVector<float> factors_;
  LargeVector<float> pulls_;
  LargeVector<float> weights_;
};

}  // namespace mrf2d

#endif
