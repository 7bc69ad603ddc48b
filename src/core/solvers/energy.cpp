#include "solvers/energy.h"

#include <cmath>

namespace mrf2d {

double Energy::pair_range(const Index position) const {
  const double* slice = potentials_.theta + n_labels_ * n_labels_ * position;
  const auto [least, most] = std::minmax_element(slice, slice + n_labels_ * n_labels_);
  return scale * *most - scale * *least;
}

double Energy::heaviest(const Index position) const {
  if (potentials_.pair_weights == nullptr) return 1;
  const double* weights = potentials_.pair_weights + n_pixels_ * position;
  Pair least = Pair{} + weights[n_pixels_ - 1];
  Pair most = least;
  for (Index i = 0; i + 2 <= n_pixels_; i += 2) {
    const Pair next = load<Pair>(weights + i);
    least = least < next ? least : next;
    most = most > next ? most : next;
  }
  return std::max({-least[0], -least[1], most[0], most[1]});
}

void Energy::own_run(const Index pixel, const Index length, const Index label, Run& out) const {
  if (!is_plain_) {
    for (Index i = 0; i < length; ++i) out[i] = own(pixel + i, label);
    return;
  }
  const double* alpha = potentials_.pixel_alpha + pixel + n_pixels_ * label;
  MRF2D_VECTOR_LOOP
  for (Index i = 0; i < length; ++i) out[i] = scale * alpha[i];
}

void Energy::weight_run(const Index pixel, const Index length, const Index position,
                        const double factor, Run& out) const {
  if (potentials_.pair_weights == nullptr) return out.fill(factor);
  const double* weights = potentials_.pair_weights + pixel + n_pixels_ * position;
  MRF2D_VECTOR_LOOP
  for (Index i = 0; i < length; ++i) out[i] = factor * weights[i];
}

void Energy::best_own(const Index pixel, const Index length, Run& terms, Run& labels) const {
  own_run(pixel, length, 0, terms);
  labels.fill(0);
  Run next{};
  for (Index k = 1; k < n_labels_; ++k) {
    own_run(pixel, length, k, next);
    for (Index i = 0; i < length; i += 2) {
      const Pair term = load<Pair>(&next[i]);
      const Pair most = load<Pair>(&terms[i]);
      store(&labels[i], term > most ? Pair{} + double(k) : load<Pair>(&labels[i]));
      store(&terms[i], term > most ? term : most);
    }
  }
}

}  // namespace mrf2d
