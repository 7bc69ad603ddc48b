// Marginals from a chain. A pixel's law given its neighbours varies less than its label does.
#include "inference/marginals.h"

namespace mrf2d {
namespace {

// The weights of each free pixel's own terms, by pixel and then label. The largest of each is 1.
LargeVector<double> own_weights(const Field& field, const double* pixel_alpha, Runtime& runtime) {
  const Index n_pixels = field.lattice.n_pixels();
  const int n_labels = field.n_labels;
  LargeVector<double> weights(n_pixels * n_labels);
  runtime.for_pieces(Pieces(n_pixels, 8.0 * n_labels), [&](const Index begin, const Index end) {
    field.lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
      if (!field.is_free(site)) return;
      double* own = &weights[pixel * n_labels];
      for (Index k = 0; k < n_labels; ++k) own[k] = pixel_alpha[pixel + k * n_pixels];
      exponentiate(own, n_labels);
    });
  });
  return weights;
}

// Adds `share` times the laws of some pixels. `own` is null, or holds the terms that `law` lacks.
// K is the number of labels, or 0 for any.
template <int K>
void add_laws(const Field& field, const Conditional& law, const double* own, const double share,
              const Index begin, const Index end, double* sums) {
  const int n_labels = K == 0 ? field.n_labels : K;
  const Index n_pixels = field.lattice.n_pixels();
  const Index* offsets = field.lattice.offsets().data();
  Weights weights{};
  field.lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
    if (!field.is_free(site)) return;
    double total = law.weights<K>(&field.labels[site], offsets, site, weights.data());
    if (own != nullptr) {
      total = 0;
#pragma GCC unroll 4
      for (int k = 0; k < n_labels; ++k) {
        weights[k] = unfused(weights[k] * own[pixel * n_labels + k]);
        total += weights[k];
      }
    }
    const double scale = share / total;
#pragma GCC unroll 4
    for (Index k = 0; k < n_labels; ++k) sums[pixel + k * n_pixels] += unfused(weights[k] * scale);
  });
}

}  // namespace

void average_conditionals(Chain& chain, const Potentials& potentials, const Index n,
                          const Index spacing, Runtime& runtime, double* probabilities) {
  const Field& field = chain.field();
  const Lattice& lattice = field.lattice;
  // Without the pixels' own terms, a law is mostly a product of tabulated weights.
  Potentials shared = potentials;
  shared.pixel_alpha = nullptr;
  Conditional law(lattice, field.n_labels, shared);
  LargeVector<double> own;
  if (potentials.pixel_alpha != nullptr && law.has_products()) {
    own = own_weights(field, potentials.pixel_alpha, runtime);
  } else {
    law.set_potentials(potentials);
  }
  const Pieces pixels(lattice.n_pixels(), law.cost() + field.n_labels);
  runtime.for_pieces(pixels, [&](const Index begin, const Index end) {
    lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
      if (field.is_free(site)) probabilities[pixel + field.labels[site] * lattice.n_pixels()] = 0;
    });
  });

  chain.set_potentials(potentials);
  for (Index state = 0; state < n; ++state) {
    chain.run(spacing);
    runtime.for_pieces(pixels, [&](const Index begin, const Index end) {
      with_label_count(field.n_labels, [&](auto k) {
        add_laws<decltype(k)::value>(field, law, own.empty() ? nullptr : own.data(), 1 / double(n),
                                     begin, end, probabilities);
      });
    });
  }
}

}  // namespace mrf2d
