#include "estimators/exchange.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mrf2d {
namespace {

using Numbers = std::vector<double>;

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

// A Student law is a normal one with a random scale: this draws the scale given the point, and
// then takes an autoregressive step. Its tails outlast those of any log-concave posterior.
Numbers Exchange::propose() {
  double chi_square = 0;
  for (std::size_t i = 0; i < freedom_ + point_.size(); ++i) {
    const double value = normal();
    chi_square += unfused(value * value);
  }
  const double scale = std::sqrt((freedom_ + dot(point_.data(), point_)) / chi_square);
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

void Exchange::step() {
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

}  // namespace mrf2d
