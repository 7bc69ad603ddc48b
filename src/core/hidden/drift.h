// A smooth positive field over a lattice, such as uneven lighting. It is kept at the nodes of a
// coarse grid, and is linear between them.
#ifndef MRF2D_CORE_DRIFT_H
#define MRF2D_CORE_DRIFT_H

#include <vector>

#include "lattice/lattice.h"

namespace mrf2d {

class Drift {
 public:
  // Node j of an axis lies at pixel j * spacing, and some node lies past the last pixel.
  Drift(const Point& sides, const Point& nodes, double spacing, std::vector<double> values);

  const std::vector<double>& values() const { return values_; }

  const Point& sides() const { return sides_; }

  Site nearest_node(const Index pixel) const {
    const auto line = Site(pixel) / Site(sides_[0]);
    const Index across =
        nearest_[1][line % Site(sides_[1])] + nodes_[1] * nearest_[2][line / Site(sides_[1])];
    return Site(nearest_[0][pixel - line * sides_[0]] + nodes_[0] * across);
  }

  // The field along one column of pixels.
  void fill_line(Index line, double* out) const;

  struct Sums {
    explicit Sums(const Drift& drift) : totals(drift.values().size()), weights(totals.size()) {}

    void add(const Site node, const double total, const double weight) {
      totals[node] += total;
      weights[node] += weight;
    }

    std::vector<double> totals;
    std::vector<double> weights;
  };

  // Takes the ratio of the sums, each under a Gaussian window whose standard deviation is two
  // nodes. If `centred`, its weighted mean is then 1. Returns the weighted mean of the changes.
  double fit(const Sums& sums, bool centred, Runtime& runtime);

 private:
  void blur(std::vector<double>& values, Runtime& runtime) const;

  Point sides_;
  Point nodes_;
  std::vector<double> values_;
  std::array<std::vector<Index>, 3> below_;   // per pixel of each axis, the node before it
  std::array<std::vector<double>, 3> share_;  // and the share of the next
  std::array<std::vector<Index>, 3> nearest_;
};

}  // namespace mrf2d

#endif
