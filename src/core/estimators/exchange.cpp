#include "estimators/exchange.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace mrf2d {
namespace {

using Numbers = std::vector<double>;

// For each draw and member of a pool. More weigh its points better, but slow small fields.
constexpr Index visits_per_member = 2;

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

// The present point and `size` proposals from the Student law. Their normal parts make a Latin
// hypercube, which covers the law evenly and treats all its members alike.
std::vector<Numbers> Exchange::spread_points(const Index size) {
  std::vector<Numbers> points(size + 1, point_);
  Numbers scales{student_scale(point_)};
  for (Index i = 1; i <= size; ++i) scales.push_back(student_scale({}));
  for (std::size_t p = 0; p < point_.size(); ++p) {
    std::vector<bool> is_taken(size + 1);
    const auto take_stratum = [&](const double z) {
      const Index stratum =
          std::min(size, Index(std::erfc(z / std::sqrt(2.0)) / 2 * double(size + 1)));
      if (is_taken[stratum]) return false;
      is_taken[stratum] = true;
      return true;
    };
    take_stratum(point_[p] / scales[0]);
    for (Index i = 1; i <= size;) {
      const double z = normal();
      if (!take_stratum(z)) continue;
      points[i][p] = scales[i] * z;
      ++i;
    }
  }
  return points;
}

// The first point is the data's, and each other gets a new field.
Exchange::Pool Exchange::draw_pool(const Index size) {
  Pool pool{spread_points(size), std::vector<Numbers>(size + 1)};
  for (const Numbers& x : pool.points) pool.logs[0].push_back(log_weight(x));
  for (Index i = 1; i <= size; ++i) {
    auxiliary_.set_parameters(pool.points[i].data());
    auxiliary_.run(plan_.cycles);
    const Numbers statistics = auxiliary_.statistics();
    for (const Numbers& x : pool.points) pool.logs[i].push_back(dot(x.data(), statistics));
    // Fields from one start share its slowest patterns, so the start moves on, as after a bridge.
    const double gain = (pool.logs[0][i] - pool.logs[0][0]) + (pool.logs[i][0] - pool.logs[i][i]);
    if (std::log(unit_interval(random_.bits())) < gain) auxiliary_.copy_labels(held_);
    auxiliary_.set_labels(held_);
  }
  return pool;
}

// The point that the data hold after each of `n` tries to exchange it, in the pool's order.
std::vector<Index> Exchange::visit(const Pool& pool, const Index n) {
  const auto size = std::uint32_t(pool.points.size() - 1);
  std::vector<Index> point_of(size + 1);
  std::iota(point_of.begin(), point_of.end(), 0);
  const auto try_exchange = [&](const Index i) {
    const Index j = 1 + random_.below(size);
    Index& a = point_of[i];
    Index& b = point_of[j];
    const double gain = (pool.logs[i][b] - pool.logs[i][a]) + (pool.logs[j][a] - pool.logs[j][b]);
    if (gain >= 0 || std::log(unit_interval(random_.bits())) < gain) std::swap(a, b);
  };
  std::vector<Index> visits(n);
  for (Index& point : visits) {
    try_exchange(1 + random_.below(size));
    try_exchange(0);
    point = point_of[0];
  }
  std::sort(visits.begin(), visits.end());
  return visits;
}

// Evenly spaced visits repeat a point less often than random ones would. That offsets the error
// which they share through the fields, so that they count as about independent.
std::vector<Numbers> Exchange::draw_from_pool(const Index n_draws) {
  const Index size = plan_.fields_per_draw * n_draws;
  const Pool pool = draw_pool(size);
  const Index gap = visits_per_member * size;
  const std::vector<Index> visits = visit(pool, gap * n_draws);
  const Index first = random_.below(std::uint32_t(gap));
  std::vector<Numbers> draws;
  for (Index i = 0; i < n_draws; ++i) {
    draws.push_back(pool.points[visits[first + i * gap]]);
    std::swap(draws[i], draws[random_.below(std::uint32_t(i + 1))]);
  }
  return draws;
}

std::vector<Numbers> Exchange::advance(const Index most) {
  step_by_bridge();
  const Index n_draws = std::min(plan_.pool, most);
  if (n_draws < 2) return {point_};
  std::vector<Numbers> draws = draw_from_pool(n_draws);
  point_ = draws.back();
  return draws;
}

}  // namespace mrf2d
