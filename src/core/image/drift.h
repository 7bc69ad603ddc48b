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

  // Counts a pixel among those that the field is fitted to, and gives its nearest node.
  Site enrol(Index pixel);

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

  // Fits a plane about each node to the ratios of the sums, under a Gaussian window whose standard
  // deviation is one spacing. If `centred`, the field's weighted mean is then 1. Returns the
  // weighted mean of the changes.
  double fit(const Sums& sums, bool centred, Runtime& runtime);

 private:
  // Over a node's pixels: their number, then their coordinates in spacings.
  using Tally = std::array<double, 4>;

  std::vector<double> local_moments(const Sums& sums, Runtime& runtime) const;
  void blur(std::vector<double>& values, Index width, Runtime& runtime) const;

  Point sides_;
  Point nodes_;
  std::vector<double> values_;
  std::vector<Tally> tallies_;
  std::array<std::vector<Index>, 3> below_;   // per pixel of each axis, the node before it
  std::array<std::vector<double>, 3> share_;  // and the share of the next
  std::array<std::vector<Index>, 3> nearest_;
};

}  // namespace mrf2d

#endif
