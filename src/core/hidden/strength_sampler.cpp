#include "hidden/strength_sampler.h"

#include <cmath>

#include "hidden/pair_sums.h"

namespace mrf2d {
namespace {

// Known labels are data: the prior does not hold them.
Field all_free(Field field) {
  field.fixed.clear();
  return field;
}

}  // namespace

StrengthSampler::StrengthSampler(const HiddenField& hidden, const double strongest,
                                 const std::uint64_t seed)
    : hidden_(hidden),
      strongest_(strongest),
      random_(seed),
      prior_(all_free(hidden.field()), Method::fastest, random_.next(), hidden.runtime()),
      pairs_(sum_pairs(hidden.field(), hidden.law(), hidden.runtime()).all),
      // Between such knots, a straight line errs by far less than the labels' own scatter.
      spacing_(0.07 * strongest / std::sqrt(std::sqrt(double(hidden.sites().size())))) {}

double StrengthSampler::expected_at(const Index knot) {
  if (const auto found = expected_.find(knot); found != expected_.end()) return found->second;
  constexpr int n_cycles = 400;  // for an error of about a tenth of that scatter
  const std::vector<double> theta = hidden_.scaled_theta(double(knot) * spacing_);
  prior_.set_potentials({theta.data(), nullptr, nullptr, hidden_.potentials().pair_weights});
  prior_.run(expected_.empty() ? 200 : 40);
  double sum = 0;
  for (int cycle = 0; cycle < n_cycles; ++cycle) {
    prior_.run(1);
    sum += sum_pairs(prior_.field(), hidden_.law(), hidden_.runtime()).equal;
  }
  return expected_[knot] = sum / n_cycles;
}

// The integral of the expected statistic, which is straight between knots.
double StrengthSampler::log_constant_gain(const double from, const double to) {
  const double low = std::min(from, to) / spacing_;
  const double high = std::max(from, to) / spacing_;
  double sum = 0;
  for (auto knot = static_cast<Index>(low); double(knot) < high; ++knot) {
    const double begin = std::max(low - double(knot), 0.0);
    const double end = std::min(high - double(knot), 1.0);
    const double first = expected_at(knot);
    const double middle = first + unfused((begin + end) / 2 * (expected_at(knot + 1) - first));
    sum += unfused((end - begin) * middle);
  }
  return (to > from ? sum : -sum) * spacing_;
}

// Metropolis steps of many sizes. Beside a sweep of the labels they cost nothing.
double StrengthSampler::draw(const double agreement) {
  double strength = std::min(hidden_.strength(), strongest_);
  for (int step = 0; step < 32; ++step) {
    const double reach = std::ldexp(spacing_, -2 * (step % 4));
    const double proposal = strength + unfused(reach * (2 * unit_interval(random_.bits()) - 1));
    if (proposal < 0 || proposal > strongest_) continue;
    const double gain = unfused((proposal - strength) * agreement * pairs_) -
                        unfused(log_constant_gain(strength, proposal));
    if (std::log(unit_interval(random_.bits())) < gain) strength = proposal;
  }
  return strength;
}

}  // namespace mrf2d
