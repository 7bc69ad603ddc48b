// The law of a field's free pixels given the fixed ones, as a graph with implicit edges. Whatever
// does not join two free pixels is folded into one pixel's own energies.
#ifndef MRF2D_CORE_FREE_PIXELS_H
#define MRF2D_CORE_FREE_PIXELS_H

#include <cstdint>
#include <vector>

#include "model/conditional.h"

namespace mrf2d {

// A pair of free pixels that interact, as one of them sees it.
struct Edge {
  Index other;
  int d;  // which neighbour, as in Lattice::offsets(); the other sees it as d ^ 1
  double weight;
};

class FreePixels {
 public:
  // Both arguments must outlive it.
  FreePixels(const Field& field, const Potentials& potentials, Runtime& runtime);

  const Field& field() const { return field_; }
  int n_labels() const { return field_.n_labels; }
  int n_neighbours() const { return field_.lattice.n_neighbours(); }
  Index n_pixels() const { return field_.lattice.n_pixels(); }
  bool is_weighted() const { return potentials_.pair_weights != nullptr; }
  bool is_free(const Index pixel) const { return field_.is_free(sites_[pixel]); }
  Label label(const Index pixel) const { return field_.labels[sites_[pixel]]; }
  Index site(const Index pixel) const { return sites_[pixel]; }

  // The potential of a pixel's label and that of its neighbour d, before the pair's weight.
  double potential(const int d, const int own, const int other) const {
    const double* theta = slice(field_.lattice.links()[d / 2].position);
    return d % 2 == 0 ? theta[own + n_labels() * other] : theta[other + n_labels() * own];
  }

  // The largest of those potentials less the smallest.
  double range(const int d) const { return ranges_[d / 2]; }

  // Calls visit(Edge) on each edge of a free pixel.
  template <class Visit>
  void for_edges(const Index pixel, Visit visit) const {
    for_partners(pixel, [&](const Edge& pair) {
      if (is_free(pair.other) && pair.weight != 0 && range(pair.d) > 0) visit(pair);
    });
  }

  // The energy of each label of a free pixel, edges apart.
  void own_energies(Index pixel, double* out) const;

  // The energy that no free pixel takes part in.
  double fixed_energy(Runtime& runtime) const;

 private:
  const double* slice(const Index position) const {
    return potentials_.theta + position * n_labels() * n_labels();
  }

  double weight(const Index first_of_pair, const Index position) const {
    return is_weighted() ? potentials_.pair_weights[first_of_pair + position * n_pixels()] : 1;
  }

  template <class Visit>
  void for_partners(const Index pixel, Visit visit) const {
    const Lattice& lattice = field_.lattice;
    const std::int32_t* around = &pixels_[sites_[pixel]];
    for (int d = 0; d < lattice.n_neighbours(); ++d) {
      const Index other = around[lattice.offsets()[d]];
      if (other < 0) continue;
      visit(Edge{other, d, weight(d % 2 == 0 ? pixel : other, lattice.links()[d / 2].position)});
    }
  }

  double lone_energy(Index pixel, int label) const;

  const Field& field_;
  const Potentials& potentials_;
  LargeVector<Site> sites_;           // by pixel
  LargeVector<std::int32_t> pixels_;  // by site, ghosts too; -1 outside
  std::vector<double> ranges_;        // by link
};

}  // namespace mrf2d

#endif
