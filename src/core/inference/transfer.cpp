// A state's index has a digit per remembered pixel, the newest highest. A step sums the oldest
// digit out and puts the new pixel on top. What the digits between contribute is a product, so it
// is tabulated apart for their low and high halves.
#include "inference/transfer.h"

#include <algorithm>
#include <cmath>

#include "model/conditional.h"

namespace mrf2d {
namespace {

constexpr double lowest_log = -1e300;

struct Plain {
  static constexpr double cost = 0.5;
  static double from_log(const double x) { return std::exp(x); }
  static double to_log(const double x) { return std::log(x); }
  static double plus(const double a, const double b) { return a + b; }
  static double times(const double a, const double b) { return a * b; }
};

// For potentials so large that a state which still matters could underflow.
struct Logarithmic {
  static constexpr double cost = 15;
  static double from_log(const double x) { return std::max(x, lowest_log); }
  static double to_log(const double x) { return x; }
  static double plus(const double a, const double b) {
    return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
  }
  static double times(const double a, const double b) { return std::max(a + b, lowest_log); }
};

Index power(const Index base, const int exponent) {
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

Index linear(const Point& sides, const Point& at) {
  return at[0] + sides[0] * (at[1] + sides[1] * at[2]);
}

template <class Scale>
class Recursion {
 public:
  Recursion(const Transfer& problem, Runtime& runtime)
      : problem_(problem),
        runtime_(runtime),
        n_labels_(problem.n_labels),
        low_digits_(std::min(problem.memory - 1, std::max(1, (problem.memory + 3) / 2))),
        n_low_(power(n_labels_, low_digits_)),
        n_high_(power(n_labels_, problem.memory - 1 - low_digits_)),
        // Pixels before the first are imagined free and unconnected; run() takes them out again.
        states_(n_labels_ * n_low_ * n_high_, Scale::from_log(0)),
        next_(states_.size()),
        tops_(n_high_) {}

  double run() {
    const Point& sides = problem_.sides;
    const Index n_pixels = sides[0] * sides[1] * sides[2];
    runtime_.expect_steps(double(n_pixels));
    double log_scale = -problem_.memory * std::log(n_labels_);
    for (Index pixel = 0; pixel < n_pixels; ++pixel) {
      if (!is_inside(pixel)) log_scale -= std::log(n_labels_);
      log_scale += tabulate(pixel);
      with_label_count(problem_.n_labels, [&](auto k) { step<decltype(k)::value>(); });
      runtime_.finish_step();
    }
    double total = Scale::from_log(lowest_log);
    for (const double state : states_) total = Scale::plus(total, state);
    return log_scale + Scale::to_log(total);
  }

 private:
  bool is_inside(const Index pixel) const {
    return problem_.inside == nullptr || problem_.inside[pixel] != 0;
  }

  // Log factors [digit][label of that pixel][new label] from the pairs that `pixel` completes.
  std::vector<double> pair_logs(const Index pixel) const {
    const Point& sides = problem_.sides;
    const Index slice = n_labels_ * n_labels_;
    std::vector<double> logs(problem_.memory * slice);
    if (!is_inside(pixel)) return logs;
    const Point at{pixel % sides[0], pixel / sides[0] % sides[1], pixel / sides[0] / sides[1]};
    for (std::size_t r = 0; r < problem_.positions.size(); ++r) {
      const Index offset = linear(sides, problem_.positions[r]);
      bool paired = true;
      for (int axis = 0; axis < 3; ++axis) {
        const Index other = at[axis] + (offset < 0 ? 1 : -1) * problem_.positions[r][axis];
        paired = paired && other >= 0 && other < sides[axis];
      }
      if (!paired || !is_inside(pixel - std::abs(offset))) continue;
      const double* theta = problem_.theta + r * slice;
      double* to = &logs[(problem_.memory - std::abs(offset)) * slice];
      for (Index old = 0; old < n_labels_; ++old) {
        for (Index k = 0; k < n_labels_; ++k) {
          to[old * n_labels_ + k] += theta[offset < 0 ? k + n_labels_ * old : old + n_labels_ * k];
        }
      }
    }
    return logs;
  }

  // Fills the factor tables for `pixel`, and returns the log of what was divided out of them.
  double tabulate(const Index pixel) {
    const Index slice = n_labels_ * n_labels_;
    std::vector<double> factors = pair_logs(pixel);
    double divided = Scale::to_log(top_);
    for (int digit = 0; digit < problem_.memory; ++digit) {
      double* table = &factors[digit * slice];
      const double most = *std::max_element(table, table + slice);
      divided += most;
      for (Index i = 0; i < slice; ++i) table[i] = Scale::from_log(table[i] - most);
    }
    oldest_.assign(factors.begin(), factors.begin() + slice);
    multiply_out(factors.data() + slice, low_digits_, Scale::from_log(0), low_);
    multiply_out(factors.data() + (1 + low_digits_) * slice, problem_.memory - 1 - low_digits_,
                 Scale::from_log(-Scale::to_log(top_)), high_);
    runtime_.spend(double(problem_.memory * slice) * 5);
    return divided;
  }

  // out[labels of `n_digits` pixels][new label] = start times the product of their factors.
  void multiply_out(const double* factors, const int n_digits, const double start,
                    std::vector<double>& out) const {
    out.assign(power(n_labels_, n_digits + 1), start);
    Index filled = 1;
    for (int digit = 0; digit < n_digits; ++digit, filled *= n_labels_) {
      for (Index old = n_labels_ - 1; old >= 0; --old) {
        const double* row = factors + (digit * n_labels_ + old) * n_labels_;
        for (Index i = 0; i < filled; ++i) {
          for (Index k = 0; k < n_labels_; ++k) {
            out[(old * filled + i) * n_labels_ + k] = Scale::times(out[i * n_labels_ + k], row[k]);
          }
        }
      }
    }
  }

  template <int K>
  void step() {
    const Index n_labels = K == 0 ? n_labels_ : K;
    const double cost = Scale::cost * double(n_low_ * n_labels * n_labels);
    runtime_.for_jobs(n_high_, cost, [&](const Index high) {
      const double* from = &states_[high * n_low_ * n_labels];
      double top = Scale::from_log(lowest_log);
      for (Index k = 0; k < n_labels; ++k) {
        std::array<double, K == 0 ? 256 : K> oldest{};
        for (Index old = 0; old < n_labels; ++old) {
          oldest[old] = Scale::times(oldest_[old * n_labels + k], high_[high * n_labels + k]);
        }
        double* to = &next_[(k * n_high_ + high) * n_low_];
        const double* low_factors = &low_[k];
        for (Index low = 0; low < n_low_; ++low) {
          double sum = Scale::times(from[low * n_labels], oldest[0]);
#pragma GCC unroll 3
          for (Index old = 1; old < n_labels; ++old) {
            sum = Scale::plus(sum, Scale::times(from[low * n_labels + old], oldest[old]));
          }
          sum = Scale::times(sum, low_factors[low * n_labels]);
          to[low] = sum;
          top = std::max(top, sum);
        }
      }
      tops_[high] = top;
    });
    states_.swap(next_);
    top_ = *std::max_element(tops_.begin(), tops_.end());
  }

  const Transfer& problem_;
  Runtime& runtime_;
  Index n_labels_;
  int low_digits_;
  Index n_low_;
  Index n_high_;
  std::vector<double> states_;
  std::vector<double> next_;
  std::vector<double> tops_;
  double top_ = Scale::from_log(0);  // the largest state
  std::vector<double> oldest_;
  std::vector<double> low_;
  std::vector<double> high_;
};

}  // namespace

double exact_log_constant(const Transfer& problem, Runtime& runtime) {
  // The most that pairs still to be completed can favour one state over another.
  double leverage = 0;
  const Index slice = Index{problem.n_labels} * problem.n_labels;
  for (std::size_t r = 0; r < problem.positions.size(); ++r) {
    const double* theta = problem.theta + r * slice;
    const auto [least, most] = std::minmax_element(theta, theta + slice);
    leverage +=
        (*most - *least) * double(std::abs(linear(problem.sides, problem.positions[r])) + 2);
  }
  if (leverage < 600) return Recursion<Plain>(problem, runtime).run();
  return Recursion<Logarithmic>(problem, runtime).run();
}

}  // namespace mrf2d
