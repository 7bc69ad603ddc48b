// The terms of H, read in place from R's arrays. All are scaled so that no sum of them overflows.
#ifndef MRF2D_CORE_ENERGY_H
#define MRF2D_CORE_ENERGY_H

#include <algorithm>

#include "model/conditional.h"

namespace mrf2d {

class Energy {
 public:
  // A gain must pass this share of its terms, or rounding could move pixels to and fro for ever.
  static constexpr double rounding = 0x1p-46;

  Energy(const Field& field, const Potentials& potentials)
      : potentials_(potentials),
        loops_(field.lattice.loops()),
        n_pixels_(field.lattice.n_pixels()),
        n_labels_(field.n_labels) {}

  double weight(const Index pixel, const Index position) const {
    const double* weights = potentials_.pair_weights;
    return weights == nullptr ? 1 : weights[pixel + n_pixels_ * position];
  }

  double pair(const Index a, const Index b, const Index position) const {
    return scale * potentials_.theta[a + n_labels_ * (b + n_labels_ * position)];
  }

  // The site term, with the pairs that wrap the pixel onto itself.
  double own(const Index pixel, const Index label) const {
    double sum = potentials_.label_alpha == nullptr ? 0 : scale * potentials_.label_alpha[label];
    if (potentials_.pixel_alpha != nullptr) {
      sum += scale * potentials_.pixel_alpha[pixel + n_pixels_ * label];
    }
    for (const int r : loops_) sum += unfused(weight(pixel, r) * pair(label, label, r));
    return sum;
  }

 private:
  static constexpr double scale = 0x1p-50;

  Potentials potentials_;
  const std::vector<int>& loops_;
  Index n_pixels_;
  Index n_labels_;
};

}  // namespace mrf2d

#endif
