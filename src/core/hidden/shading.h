// A drift by which an image's channels are divided, as seen from the region's sites.
#ifndef MRF2D_CORE_SHADING_H
#define MRF2D_CORE_SHADING_H

#include <utility>
#include <vector>

#include "hidden/drift.h"
#include "hidden/hidden_field.h"

namespace mrf2d {

class Shading {
 public:
  Shading(const HiddenField& hidden, Drift drift)
      : hidden_(hidden),
        drift_(std::move(drift)),
        nodes_(hidden.sites().size()),
        factors_(nodes_.size() + batch_size, 1),
        pulls_(nodes_.size()),
        weights_(nodes_.size()) {
    hidden.for_region(10, [&](Index pixel, Index i) { nodes_[i] = drift_.nearest_node(pixel); });
    read_drift();
  }

  const Drift& drift() const { return drift_; }
  const double* factors(const Index first) const { return &factors_[first]; }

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
        sums.add(nodes_[i], unfused(factors_[i] * (weights_[i] + pulls_[i])), weights_[i]);
      }
    });
    const double moved = drift_.fit(sums, centred, hidden_.runtime());
    read_drift();
    return moved;
  }

 private:
  void read_drift() {
    const Index length = drift_.sides()[0];
    std::vector<double> line(length);
    Index first = -length;
    hidden_.for_region(3, [&](const Index pixel, const Index i) {
      if (pixel >= first + length) {
        first = pixel / length * length;
        drift_.fill_line(pixel / length, line.data());
      }
      factors_[i] = line[pixel - first];
    });
  }

  const HiddenField& hidden_;
  Drift drift_;
  LargeVector<Site> nodes_;
  LargeVector<double> factors_;
  LargeVector<float> pulls_;
  LargeVector<float> weights_;
};

}  // namespace mrf2d

#endif
