#include "image/drift.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "runtime/pair.h"

namespace mrf2d {
namespace {

// With x a place and r the ratio there, the weighted sums of these.
enum Moment { one, x0, x1, x2, r, rx0, rx1, rx2, x00, x01, x11, x02, x12, x22, n_moments };

// The height at `at` of the plane that fits best. `prior` is the weight of a ratio of 1.
double plane_at(const double* sums, const std::array<double, 3>& at, const double prior) {
  if (!(sums[one] > 1e-3 * prior)) return 1;
  const double share = 1 / sums[one];
  const auto mean = [&](const Moment m) { return unfused(sums[m] * share); };
  const auto covariance = [&](const Moment both, const Moment a, const Moment b) {
    return mean(both) - unfused(mean(a) * mean(b));
  };
  // Gaussian elimination. The ridge flattens the plane in directions where the region is thin.
  constexpr double ridge = 0.03;
  const double a = covariance(x00, x0, x0) + ridge;
  const double b = covariance(x01, x0, x1) / a;
  const double c = covariance(x02, x0, x2) / a;
  const double d = covariance(x11, x1, x1) + ridge - unfused(a * b * b);
  const double e = (covariance(x12, x1, x2) - unfused(a * b * c)) / d;
  const double f = covariance(x22, x2, x2) + ridge - unfused(a * c * c) - unfused(d * e * e);
  const auto eliminated = [&](const double u, const double v, const double w) {
    const double second = v - unfused(b * u);
    return std::array<double, 3>{u, second, w - unfused(c * u) - unfused(e * second)};
  };
  const auto pull =
      eliminated(covariance(rx0, r, x0), covariance(rx1, r, x1), covariance(rx2, r, x2));
  const auto way = eliminated(at[0] - mean(x0), at[1] - mean(x1), at[2] - mean(x2));
  const double height =
      mean(r) + pull[0] * way[0] / a + pull[1] * way[1] / d + pull[2] * way[2] / f;
  // A plane may not run far past what was seen.
  const double kept = std::max(std::min(height, 2 * mean(r)), mean(r) / 2);
  return (unfused(sums[one] * kept) + prior) / (sums[one] + prior);
}

}  // namespace

Drift::Drift(const Point& sides, const Point& nodes, const double spacing,
             std::vector<double> values)
    : sides_(sides), nodes_(nodes), values_(std::move(values)), tallies_(values_.size()) {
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

Site Drift::enrol(const Index pixel) {
  const auto line = Site(pixel) / Site(sides_[0]);
  const Point at{pixel - line * sides_[0], line % Site(sides_[1]), line / Site(sides_[1])};
  const Index node =
      nearest_[0][at[0]] + nodes_[0] * (nearest_[1][at[1]] + nodes_[1] * nearest_[2][at[2]]);
  Tally& tally = tallies_[node];
  ++tally[0];
  for (int axis = 0; axis < 3; ++axis) {
    tally[axis + 1] += double(below_[axis][at[axis]]) + share_[axis][at[axis]];
  }
  return Site(node);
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

// Each node has `width` values.
void Drift::blur(std::vector<double>& values, const Index width, Runtime& runtime) const {
  constexpr Index reach = 3;
  constexpr double variance = 0.75;  // taking the nearest node and interpolating add the rest
  std::vector<double> blurred(values.size());
  Index stride = width;
  for (const Index count : nodes_) {
    if (count == 1) continue;
    const Index block = stride * count;
    std::fill(blurred.begin(), blurred.end(), 0);
    for (Index shift = -std::min(reach, count - 1); shift <= std::min(reach, count - 1); ++shift) {
      const double weight = std::exp(-double(shift * shift) / (2 * variance));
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

// A node's pixels count as one, at their centre.
std::vector<double> Drift::local_moments(const Sums& sums, Runtime& runtime) const {
  std::vector<double> moments(values_.size() * n_moments);
  for (std::size_t node = 0; node < values_.size(); ++node) {
    const Tally& tally = tallies_[node];
    if (tally[0] == 0) continue;
    const double x = tally[1] / tally[0];
    const double y = tally[2] / tally[0];
    const double z = tally[3] / tally[0];
    const double w = sums.weights[node];
    const double t = sums.totals[node];
    const std::array<double, n_moments> own{w,         w * x,     w * y,     w * z,     t,
                                            t * x,     t * y,     t * z,     w * x * x, w * x * y,
                                            w * y * y, w * x * z, w * y * z, w * z * z};
    std::copy(own.begin(), own.end(), &moments[node * n_moments]);
  }
  blur(moments, n_moments, runtime);
  return moments;
}

double Drift::fit(const Sums& sums, const bool centred, Runtime& runtime) {
  const double all = std::accumulate(sums.weights.begin(), sums.weights.end(), 0.0);
  if (!(all > 0)) return 0;
  const std::vector<double> moments = local_moments(sums, runtime);
  // Where nothing is seen, or only black, the field falls back to 1.
  const double prior = 1e-4 * *std::max_element(sums.weights.begin(), sums.weights.end());
  std::vector<double> ratios(values_.size());
  double mean = 0;
  runtime.for_stretches(Index(ratios.size()), 30, [&](const Index begin, const Index end) {
    for (Index node = begin; node < end; ++node) {
      const Point at{node % nodes_[0], node / nodes_[0] % nodes_[1], node / nodes_[0] / nodes_[1]};
      const double ratio = plane_at(&moments[node * n_moments],
                                    {double(at[0]), double(at[1]), double(at[2])}, prior);
      ratios[node] = std::clamp(ratio, 0.02, 50.0);
      mean += unfused(sums.weights[node] / all * ratios[node]);
    }
  });
  double moved = 0;
  for (std::size_t node = 0; node < values_.size(); ++node) {
    const double value = centred ? ratios[node] / mean : ratios[node];
    moved += unfused(sums.weights[node] / all * std::abs(value - values_[node]));
    values_[node] = value;
  }
  return moved;
}

}  // namespace mrf2d
