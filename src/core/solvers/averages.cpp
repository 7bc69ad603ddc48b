// Marginals from a chain. A pixel's law given its neighbours varies less than its label does.
#include "solvers/graph_clusters.h"
#include "solvers/marginals.h"

namespace mrf2d {
namespace {

// Running means of the free pixels' laws, in an array with a column per label.
class Averages {
 public:
  // `means` starts as the certainty of the field's labels. Each pixel is to be added `n` times.
  Averages(const Field& field, const Potentials& potentials, const Index n, Runtime& runtime,
           double* means)
      : field_(field),
        law_(field.lattice, field.n_labels,
             {potentials.theta, potentials.label_alpha, nullptr, potentials.pair_weights}),
        n_pixels_(field.lattice.n_pixels()),
        share_(1 / double(n)),
        means_(means) {
    // Without the pixels' own terms, a law is mostly a product of tabulated weights.
    const double* alpha = potentials.pixel_alpha;
    if (alpha != nullptr && law_.has_products()) own_.resize(n_pixels_ * field.n_labels);
    if (own_.empty()) law_.set_potentials(potentials);
    for_free(runtime, 8.0 * field.n_labels, [&](const Index pixel, const Index site) {
      means_[pixel + field.labels[site] * n_pixels_] = 0;
      if (own_.empty()) return;
      double* own = &own_[pixel * field.n_labels];
      for (Index k = 0; k < field.n_labels; ++k) own[k] = alpha[pixel + k * n_pixels_];
      exponentiate(own, field.n_labels);
    });
  }

  double cost() const { return law_.cost() + field_.n_labels; }

  template <class Visit>
  void for_free(Runtime& runtime, const double cost, Visit visit) const {
    runtime.for_pieces(Pieces(n_pixels_, cost), [&](const Index begin, const Index end) {
      field_.lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
        if (field_.is_free(site)) visit(pixel, site);
      });
    });
  }

  // Adds a pixel's law, and leaves it in `weights`. K is the number of labels, or 0 for any.
  template <int K>
  void add(const Index pixel, const Index site, double* weights) const {
    const int n_labels = K == 0 ? field_.n_labels : K;
    const Index* offsets = field_.lattice.offsets().data();
    double total = law_.weights<K>(&field_.labels[site], offsets, site, weights);
    if (!own_.empty()) {
      total = 0;
#pragma GCC unroll 4
      for (int k = 0; k < n_labels; ++k) {
        weights[k] = unfused(weights[k] * own_[pixel * n_labels + k]);
        total += weights[k];
      }
    }
    const double scale = 1 / total;
#pragma GCC unroll 4
    for (Index k = 0; k < n_labels; ++k) {
      weights[k] *= scale;
      means_[pixel + k * n_pixels_] += unfused(weights[k] * share_);
    }
  }

 private:
  const Field& field_;
  Conditional law_;
  Index n_pixels_;
  double share_;
  double* means_;
  LargeVector<double> own_;  // [pixel][label]: the weights that `law_` lacks; may be empty
};

}  // namespace

void average_conditionals(Chain& chain, const Potentials& potentials, const Index n,
                          const Index spacing, Runtime& runtime, double* probabilities) {
  const Averages averages(chain.field(), potentials, n, runtime, probabilities);
  chain.set_potentials(potentials);
  for (Index state = 0; state < n; ++state) {
    chain.run(spacing);
    with_label_count(chain.field().n_labels, [&](auto k) {
      averages.for_free(runtime, averages.cost(), [&](const Index pixel, const Index site) {
        Weights weights;  // NOLINT(*-member-init): written before it is read
        averages.add<decltype(k)::value>(pixel, site, weights.data());
      });
    });
  }
}

void average_in_gaps(Field& field, const Potentials& potentials, const Index n, Random random,
                     Runtime& runtime, double* probabilities) {
  const Averages averages(field, potentials, n, runtime, probabilities);
  const FreePixels gaps(field, potentials, runtime);
  const Graph graph(gaps, runtime);
  GraphClusters clusters(graph);
  Weights weights{};
  for (Index sweep = 0; sweep < n; ++sweep) {
    if (sweep % 2 == 0) clusters.move(field, random, runtime);
    runtime.for_stretches(graph.n_nodes(), averages.cost(), [&](Index node, const Index end) {
      for (; node < end; ++node) {
        const Index site = gaps.site(graph.pixels[node]);
        averages.add<0>(graph.pixels[node], site, weights.data());
        field.labels[site] = pick(weights.data(), field.n_labels, 1, random.bits());
      }
    });
  }
}

}  // namespace mrf2d
