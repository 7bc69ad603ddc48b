#include "hidden/drift.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "runtime/pair.h"

namespace mrf2d {

Drift::Drift(const Point& sides, const Point& nodes, const double spacing,
             std::vector<double> values)
    : sides_(sides), nodes_(nodes), values_(std::move(values)) {
  for (int axis = 0; axis < 3; ++axis) {
    for (Index i = 0; i < sides[axis]; ++i) {
      const double at = double(i) / spacing;
      const Index below = std::clamp<Index>(Index(at), 0, std::max<Index>(nodes[axis] - 2, 0));
      below_[axis].push_back(below);
      share_[axis].push_back(at - double(below));
      nearest_[axis].push_back(below + Index(at - double(below) > 0.5));
    }
  }
}

void Drift::fill_line(const Index line, double* out) const {
  const Index y = line % sides_[1];
  const Index z = line / sides_[1];
  std::vector<double> column(nodes_[0] + 1);
  for (Index corner = 0; corner < 4; ++corner) {
    const Index up = corner % 2;
    const Index back = corner / 2;
    const double share =
        (up == 1 ? share_[1][y] : 1 - share_[1][y]) * (back == 1 ? share_[2][z] : 1 - share_[2][z]);
    if (share == 0) continue;
    const Index first = nodes_[0] * (below_[1][y] + up + nodes_[1] * (below_[2][z] + back));
    add_multiple(column.data(), share, &values_[first], nodes_[0]);
  }
  for (Index x = 0; x < sides_[0]; ++x) {
    const double* ends = &column[below_[0][x]];
    out[x] = ends[0] + unfused(share_[0][x] * (ends[1] - ends[0]));
  }
}

void Drift::blur(std::vector<double>& values, Runtime& runtime) const {
  constexpr Index reach = 6;
  std::vector<double> blurred(values.size());
  Index stride = 1;
  for (const Index count : nodes_) {
    const Index block = stride * count;
    std::fill(blurred.begin(), blurred.end(), 0);
    for (Index shift = -std::min(reach, count - 1); shift <= std::min(reach, count - 1); ++shift) {
      const double weight = std::exp(-double(shift * shift) / 8);
      const Index from = std::max<Index>(shift, 0) * stride;
      const Index to = std::max<Index>(-shift, 0) * stride;
      for (Index first = 0; first < Index(values.size()); first += block) {
        add_multiple(&blurred[first + to], weight, &values[first + from], block - from - to);
      }
      runtime.spend(double(values.size()));
    }
    values.swap(blurred);
    stride = block;
  }
}

double Drift::fit(const Sums& sums, const bool centred, Runtime& runtime) {
  const double all = std::accumulate(sums.weights.begin(), sums.weights.end(), 0.0);
  if (!(all > 0)) return 0;
  Sums near = sums;
  blur(near.totals, runtime);
  blur(near.weights, runtime);
  // Where nothing is seen, or only black, the field falls back to 1.
  const double prior = 1e-4 * *std::max_element(near.weights.begin(), near.weights.end());
  std::vector<double>& ratios = near.totals;
  double mean = 0;
  for (std::size_t node = 0; node < values_.size(); ++node) {
    ratios[node] = std::clamp((ratios[node] + prior) / (near.weights[node] + prior), 0.02, 50.0);
    mean += unfused(sums.weights[node] / all * ratios[node]);
  }
  double moved = 0;
  for (std::size_t node = 0; node < values_.size(); ++node) {
    const double value = centred ? ratios[node] / mean : ratios[node];
    moved += unfused(sums.weights[node] / all * std::abs(value - values_[node]));
    values_[node] = value;
  }
  return moved;
}

}  // namespace mrf2d
