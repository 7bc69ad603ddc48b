#include "model/free_pixels.h"

#include <algorithm>

namespace mrf2d {

FreePixels::FreePixels(const Field& field, const Potentials& potentials, Runtime& runtime)
    : field_(field),
      potentials_(potentials),
      sites_(field.lattice.n_pixels()),
      pixels_(field.lattice.n_sites(), -1) {
  runtime.for_pieces(Pieces(n_pixels(), 2), [&](const Index begin, const Index end) {
    field.lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
      sites_[pixel] = static_cast<Site>(site);
      if (field.labels[site] != field.outside) pixels_[site] = static_cast<std::int32_t>(pixel);
    });
  });
  for (const Ghost& ghost : field.ghosts) pixels_[ghost.site] = pixels_[ghost.source];
  for (const Link& link : field.lattice.links()) {
    const auto [least, most] = std::minmax_element(slice(link.position), slice(link.position + 1));
    ranges_.push_back(*most - *least);
  }
}

// The site term, and the pairs of a pixel with itself.
double FreePixels::lone_energy(const Index pixel, const int label) const {
  double energy = 0;
  if (potentials_.label_alpha != nullptr) energy += potentials_.label_alpha[label];
  if (potentials_.pixel_alpha != nullptr) {
    energy += potentials_.pixel_alpha[pixel + label * n_pixels()];
  }
  for (const int position : field_.lattice.loops()) {
    energy += unfused(weight(pixel, position) * slice(position)[label + n_labels() * label]);
  }
  return energy;
}

void FreePixels::own_energies(const Index pixel, double* out) const {
  for (int k = 0; k < n_labels(); ++k) out[k] = lone_energy(pixel, k);
  for_partners(pixel, [&](const Edge& pair) {
    // A pair of free pixels whose potential is constant counts at the first of them.
    if (is_free(pair.other) && (range(pair.d) > 0 || pair.d % 2 == 1)) return;
    for (int k = 0; k < n_labels(); ++k) {
      out[k] += unfused(pair.weight * potential(pair.d, k, label(pair.other)));
    }
  });
}

double FreePixels::fixed_energy(Runtime& runtime) const {
  const auto add_up = [&](const Index begin, const Index end, double* sum) {
    for (Index pixel = begin; pixel < end; ++pixel) {
      if (is_free(pixel) || label(pixel) == field_.outside) continue;
      *sum += lone_energy(pixel, label(pixel));
      for_partners(pixel, [&](const Edge& pair) {
        if (pair.d % 2 == 1 || is_free(pair.other)) return;
        *sum += unfused(pair.weight * potential(pair.d, label(pixel), label(pair.other)));
      });
    }
  };
  return runtime.sum_pieces(Pieces(n_pixels(), 3 + 3.0 * n_neighbours()), 1, add_up)[0];
}

}  // namespace mrf2d
