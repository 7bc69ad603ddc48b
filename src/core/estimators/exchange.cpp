#include "estimators/exchange.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace mrf2d {
namespace {

using Numbers = std::vector<double>;

// For each draw and member of a pool. More mix it better, but show in the time of small fields.
constexpr Index swaps_per_member = 4;

double dot(const double* a, const Numbers& b) {
  double sum = 0;
  for (const double value : b) sum += unfused(*a++ * value);
  return sum;
}

double quadratic_form(const Numbers& matrix, const Numbers& x) {
  double sum = 0;
  for (std::size_t j = 0; j < x.size(); ++j) sum += unfused(x[j] * dot(&matrix[j * x.size()], x));
  return sum;
}

}  // namespace

Exchange::Exchange(Ensemble& auxiliary, ExchangePlan plan, Numbers point, const std::uint64_t seed)
    : auxiliary_(auxiliary),
      plan_(std::move(plan)),
      random_(seed),
      freedom_(static_cast<int>(point.size()) + 5),
      point_(std::move(point)) {
  auxiliary_.copy_labels(held_);
}

// Box and Muller.
double Exchange::normal() {
  constexpr double turn = 6.283185307179586;
  const double radius = std::sqrt(-2 * std::log(unit_interval(random_.bits())));
  return radius * std::cos(turn * unit_interval(random_.bits()));
}

// A Student law is a normal one with a random scale: this draws the scale, given some coordinates
// or none. Its tails outlast those of any log-concave posterior.
double Exchange::student_scale(const Numbers& given) {
  double chi_square = 0;
  for (std::size_t i = 0; i < freedom_ + given.size(); ++i) {
    const double value = normal();
    chi_square += unfused(value * value);
  }
  return std::sqrt((freedom_ + dot(given.data(), given)) / chi_square);
}

// An autoregressive step that keeps the Student law.
Numbers Exchange::propose() {
  const double scale = student_scale(point_);
  // Some short steps free a chain from places that the Student law serves badly.
  const double stride = random_.below(8) == 0 ? plan_.stride / 3 : plan_.stride;
  const double kept = std::sqrt(1 - unfused(stride * stride));
  Numbers proposal = point_;
  for (double& x : proposal) x = unfused(kept * x) + unfused(stride * scale * normal());
  return proposal;
}

// The posterior over the Student law, but for the normalising constant.
double Exchange::log_weight(const Numbers& x) const {
  const double power = double(freedom_ + x.size()) / 2;
  return dot(plan_.slope.data(), x) - quadratic_form(plan_.precision, x) / 2 +
         unfused(power * std::log1p(dot(x.data(), x) / freedom_));
}

// The mean of move' statistics over evenly spaced levels, from the proposal back towards the point.
// A longer move gets more levels, which holds the variance of that mean near 2.
double Exchange::along_bridge(const Numbers& move) {
  const double wanted = std::ceil(quadratic_form(plan_.information, move) / 2);
  const int n_levels = static_cast<int>(std::clamp(wanted, 1.0, 2.0 * double(move.size()) + 2));
  double sum = dot(move.data(), auxiliary_.statistics());
  for (int level = n_levels - 1; level > 0; --level) {
    Numbers between = point_;
    add_multiple(between.data(), double(level) / n_levels, move.data(), Index(move.size()));
    auxiliary_.set_parameters(between.data());
    auxiliary_.run(plan_.bridge_cycles);
    sum += dot(move.data(), auxiliary_.statistics());
  }
  return sum / n_levels;
}

// Leaves the auxiliary fields that were drawn at the point where it ends.
void Exchange::step_by_bridge() {
  Numbers proposal = propose();
  Numbers move = proposal;
  add_multiple(move.data(), -1, point_.data(), Index(move.size()));

  auxiliary_.set_parameters(proposal.data());
  auxiliary_.run(plan_.cycles);
  auxiliary_.copy_labels(drawn_);

  const double gain = log_weight(proposal) - log_weight(point_) - along_bridge(move);
  if (std::log(unit_interval(random_.bits())) < gain) {
    point_.swap(proposal);
    held_.swap(drawn_);
  }
  // An outlying proposal may have left the fields in another phase, from which they return slowly.
  auxiliary_.set_labels(held_);
}

// Adds `size` points to `visited`, for as many new fields. Field 0 stands for the data.
void Exchange::step_in_pool(const Index size, std::vector<Numbers>& visited) {
  std::vector<Numbers> points(size + 1, point_);
  std::vector<Numbers> statistics(size + 1);
  for (Index i = 1; i <= size; ++i) {
    const double scale = student_scale({});
    for (double& x : points[i]) x = scale * normal();
    auxiliary_.set_parameters(points[i].data());
    auxiliary_.run(plan_.cycles);
    statistics[i] = auxiliary_.statistics();
    auxiliary_.set_labels(held_);
  }
  std::vector<Numbers> logs(size + 1);  // by field and point
  for (Index i = 0; i <= size; ++i) {
    for (const Numbers& x : points) {
      logs[i].push_back(i == 0 ? log_weight(x) : dot(x.data(), statistics[i]));
    }
  }
  std::vector<Index> point_of(size + 1);
  std::iota(point_of.begin(), point_of.end(), 0);
  for (Index draw = 0; draw < size; ++draw) {
    for (Index swap = 0; swap < swaps_per_member * size; ++swap) {
      const Index i = swap % 2 == 0 ? 0 : 1 + random_.below(std::uint32_t(size));
      const Index j = 1 + random_.below(std::uint32_t(size));
      Index& a = point_of[i];
      Index& b = point_of[j];
      const double gain = (logs[i][b] - logs[i][a]) + (logs[j][a] - logs[j][b]);
      if (gain >= 0 || std::log(unit_interval(random_.bits())) < gain) std::swap(a, b);
    }
    visited.push_back(points[point_of[0]]);
  }
  point_ = visited.back();
}

std::vector<Numbers> Exchange::advance(const Index most) {
  step_by_bridge();
  std::vector<Numbers> visited{point_};
  const Index size = std::min(plan_.pool, most - 1);
  if (size > 0) step_in_pool(size, visited);
  return visited;
}

}  // namespace mrf2d
