// The terms of H, read in place from R's arrays. All are scaled so that no sum of them overflows.
#ifndef MRF2D_CORE_ENERGY_H
#define MRF2D_CORE_ENERGY_H

#include <algorithm>
#include <array>

#include "model/conditional.h"

#ifdef _OPENMP
#define MRF2D_VECTOR_LOOP _Pragma("omp simd")
#else
#define MRF2D_VECTOR_LOOP
#endif

namespace mrf2d {

class Energy {
 public:
  // A gain must pass this share of its terms, or rounding could move pixels to and fro for ever.
  static constexpr double rounding = 0x1p-46;

  Energy(const Field& field, const Potentials& potentials)
      : potentials_(potentials),
        loops_(field.lattice.loops()),
        n_pixels_(field.lattice.n_pixels()),
        n_labels_(field.n_labels),
        is_plain_(potentials.pixel_alpha != nullptr && potentials.label_alpha == nullptr &&
                  loops_.empty()) {}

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

  double own_gain(const Index pixel, const Index from, const Index to) const {
    if (!is_plain_) return own(pixel, to) - own(pixel, from);
    const double* alpha = potentials_.pixel_alpha + pixel;
    return scale * alpha[n_pixels_ * to] - scale * alpha[n_pixels_ * from];
  }

  // Asks for a pixel's terms ahead of their use, since each lies in another layer.
  __attribute__((always_inline)) void prefetch(const Index pixel, const Index n_positions) const {
    for (Index k = 0; potentials_.pixel_alpha != nullptr && k < n_labels_; ++k) {
      __builtin_prefetch(potentials_.pixel_alpha + pixel + n_pixels_ * k);
    }
    for (Index r = 0; potentials_.pair_weights != nullptr && r < n_positions; ++r) {
      __builtin_prefetch(potentials_.pair_weights + pixel + n_pixels_ * r);
    }
  }

  // The most by which two potentials of a position differ.
  double pair_range(Index position) const;
  // The largest size of a position's weights.
  double heaviest(Index position) const;

  // Terms of `length` pixels in a row, which come far quicker so than one by one.
  using Run = std::array<double, 256>;
  void own_run(Index pixel, Index length, Index label, Run& out) const;
  void weight_run(Index pixel, Index length, Index position, double factor, Run& out) const;
  // The highest site terms, and the first labels that have them.
  void best_own(Index pixel, Index length, Run& terms, Run& labels) const;

 private:
  static constexpr double scale = 0x1p-50;

  Potentials potentials_;
  const std::vector<int>& loops_;
  Index n_pixels_;
  Index n_labels_;
  bool is_plain_;  // the site terms are those of the pixels alone
};

// As Lattice::for_runs(), in stretches that fit an Energy::Run.
template <class Visit>
void for_short_runs(const Lattice& lattice, const Index begin, const Index end, Visit visit) {
  constexpr Index most = std::tuple_size_v<Energy::Run>;
  lattice.for_runs(begin, end, [&](const Index pixel, const Index site, const Index length) {
    for (Index i = 0; i < length; i += most) visit(pixel + i, site + i, std::min(most, length - i));
  });
}

}  // namespace mrf2d

#endif
