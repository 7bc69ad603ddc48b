// The transfer recursion over one band, which adds a pixel at a time.
//
// A state is the labels of the last `memory` pixels; its index has a digit for each, the newest
// highest. A step sums the oldest digit out and puts the new pixel on top. What the digits between
// contribute is a product, so it is tabulated apart for their low and high halves. Pixels before
// the first are imagined free and unconnected.
#ifndef MRF2D_CORE_RECURSION_H
#define MRF2D_CORE_RECURSION_H

#include <algorithm>
#include <cmath>
#include <vector>

#include "solvers/bands.h"

namespace mrf2d {

constexpr double lowest_log = -1e300;
constexpr double most_kept_values = 0x1p25;  // of messages; more take memory, and spare passes

// A scale says how weights are held. to_weights() makes plain ones in the same proportion, and
// gives their sum.
struct PlainScale {
  static constexpr double cost = 0.5;
  static double from_log(const double x) { return x == 0 ? 1 : std::exp(x); }
  static double to_log(const double x) { return std::log(x); }
  static double plus(const double a, const double b) { return a + b; }
  static double times(const double a, const double b) { return unfused(a * b); }
  static double to_weights(const double* values, const int n) {
    double total = values[0];
    for (int k = 1; k < n; ++k) total += values[k];
    return total;
  }
};

// For potentials so large that a state which still matters could underflow.
struct LogScale {
  static constexpr double cost = 15;
  static double from_log(const double x) { return std::max(x, lowest_log); }
  static double to_log(const double x) { return x; }
  static double plus(const double a, const double b) {
    return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
  }
  static double times(const double a, const double b) { return std::max(a + b, lowest_log); }
  static double to_weights(double* values, const int n) { return exponentiate(values, n); }
};

// Keeps the best way to each state in place of the sum over all.
struct BestScale : LogScale {
  static constexpr double cost = 1;
  static double plus(const double a, const double b) { return std::max(a, b); }
};

inline Index power(const Index base, const int exponent) {
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

// A "message" is the weight of each state, and then the largest of those.
template <class Scale>
class Recursion {
 public:
  Recursion(const FreePixels& law, const Bands& bands, const Band& band, Runtime& runtime)
      : law_(law),
        bands_(bands),
        band_(band),
        runtime_(runtime),
        n_labels_(law.n_labels()),
        low_digits_(std::min(band.memory - 1, std::max(1, (band.memory + 3) / 2))),
        n_low_(power(n_labels_, low_digits_)),
        n_high_(power(n_labels_, band.memory - 1 - low_digits_)),
        tops_(n_high_) {}

  Index n_states() const { return n_labels_ * n_low_ * n_high_; }
  Index pixel(const Index t) const { return bands_.order[band_.begin + t]; }

  double log_constant() {
    std::vector<double> from = first_message();
    std::vector<double> to(from.size());
    double log_scale = -band_.memory * std::log(n_labels_);
    for (Index t = 0; t < band_.size(); ++t) {
      log_scale += advance(t, from.data(), to.data());
      from.swap(to);
      runtime_.finish_step();
    }
    double total = Scale::from_log(lowest_log);
    for (Index state = 0; state < n_states(); ++state) total = Scale::plus(total, from[state]);
    return log_scale + Scale::to_log(total);
  }

  // Calls begin(the last message). Then, for each pixel t from the last, calls
  // step(t, the message before it, the factors [oldest label][its label] of that step).
  template <class Begin, class Step>
  void go_back(Begin begin, Step step) {
    // Where all messages would not fit, some are kept and those between are worked out again.
    const auto fan_for = [&](const int depth) {
      return std::max(2.0, std::ceil(std::pow(double(band_.size()), 1.0 / depth)));
    };
    int depth = 1;
    while (fan_for(depth) > 2 && depth * fan_for(depth) * double(n_states()) > most_kept_values)
      ++depth;
    const auto visit = [&](const Index t, const double* before) {
      if (t + 1 == band_.size()) {
        std::vector<double> last(n_states() + 1);
        advance(t, before, last.data());
        begin(last);
      }
      tabulate_pairs(t, 1);
      step(t, before, factors_.data());
      runtime_.finish_step();
    };
    reverse(0, band_.size(), first_message().data(), static_cast<Index>(fan_for(depth)), visit);
  }

 private:
  std::vector<double> first_message() const {
    return std::vector<double>(n_states() + 1, Scale::from_log(0));
  }

  // Visits the pixels [begin, end) backwards, in at most `fan` stretches.
  template <class Visit>
  void reverse(const Index begin, const Index end, const double* first, const Index fan,
               const Visit& visit) {
    if (end - begin == 1) return visit(begin, first);
    const Index length = (end - begin + fan - 1) / fan;
    const Index last = (end - begin - 1) / length;
    const Index size = n_states() + 1;
    LargeVector<double> kept(last * size);
    const auto start_of = [&](const Index i) { return i == 0 ? first : &kept[(i - 1) * size]; };
    if (length > 1) spare_.resize(size);
    for (Index i = 0; i < last; ++i) {
      const double* from = start_of(i);
      for (Index left = length; left > 0; --left) {
        double* to = left % 2 == 1 ? &kept[i * size] : spare_.data();
        advance(begin + (i + 1) * length - left, from, to);
        from = to;
      }
    }
    for (Index i = last; i >= 0; --i) {
      reverse(begin + i * length, std::min(end, begin + (i + 1) * length), start_of(i), fan, visit);
    }
  }

  // Adds pixel t to a message, and returns the log of what was divided out.
  double advance(const Index t, const double* from, double* to) {
    const Index slice = n_labels_ * n_labels_;
    const double log_top = Scale::to_log(from[n_states()]);
    double divided = log_top + tabulate_pairs(t, band_.memory);
    low_.resize(n_labels_ * n_low_);
    law_.own_energies(pixel(t), low_.data());
    divided += to_factors(low_.data(), n_labels_);
    multiply_out(factors_.data() + slice, low_digits_, low_);
    high_.assign(n_labels_ * n_high_, Scale::from_log(-log_top));
    multiply_out(factors_.data() + (1 + low_digits_) * slice, band_.memory - 1 - low_digits_,
                 high_);
    with_label_count(law_.n_labels(), [&](auto k) { step<decltype(k)::value>(from, to); });
    to[n_states()] = *std::max_element(tops_.begin(), tops_.end());
    return divided;
  }

  // Turns logs into factors whose largest is one, and returns the log that was largest.
  static double to_factors(double* values, const Index n) {
    const double most = *std::max_element(values, values + n);
    for (Index i = 0; i < n; ++i) values[i] = Scale::from_log(values[i] - most);
    return most;
  }

  // Factors [digit][label of that pixel][new label] of the pairs that pixel t completes, for the
  // oldest `n_digits`. Returns the log of what was divided out of them.
  double tabulate_pairs(const Index t, const int n_digits) {
    const Index slice = n_labels_ * n_labels_;
    factors_.assign(n_digits * slice, 0);
    law_.for_edges(pixel(t), [&](const Edge& edge) {
      const Index digit = band_.memory + bands_.places[edge.other] - (band_.begin + t);
      if (digit >= n_digits) return;
      double* to = &factors_[digit * slice];
      for (int old = 0; old < n_labels_; ++old) {
        for (int k = 0; k < n_labels_; ++k) {
          to[old * n_labels_ + k] += unfused(edge.weight * law_.potential(edge.d, k, old));
        }
      }
    });
    double divided = 0;
    for (int digit = 0; digit < n_digits; ++digit) {
      divided += to_factors(&factors_[digit * slice], slice);
    }
    runtime_.spend(100 + double(n_digits * slice) * 5 + 5.0 * law_.n_neighbours());
    return divided;
  }

  // out[labels of `n_digits` pixels][new label] = out[0][new label] times their factors.
  void multiply_out(const double* factors, const int n_digits, std::vector<double>& out) const {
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
  void step(const double* before, double* after) {
    const Index n_labels = K == 0 ? n_labels_ : K;
    const Index n_low = n_low_;
    const double cost = Scale::cost * double(n_low * n_labels * n_labels);
    runtime_.for_jobs(n_high_, cost, [&](const Index high) {
      const double* from = before + high * n_low * n_labels;
      double top = Scale::from_log(lowest_log);
      std::array<double, K == 0 ? 256 : K> oldest{};
      for (Index k = 0; k < n_labels; ++k) {
        for (Index old = 0; old < n_labels; ++old) {
          oldest[old] = Scale::times(factors_[old * n_labels + k], high_[high * n_labels + k]);
        }
        double* to = after + (k * n_high_ + high) * n_low;
        const double* low_factors = &low_[k];
        for (Index low = 0; low < n_low; ++low) {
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
  }

  const FreePixels& law_;
  const Bands& bands_;
  Band band_;
  Runtime& runtime_;
  Index n_labels_;
  int low_digits_;
  Index n_low_;
  Index n_high_;
  std::vector<double> tops_;
  std::vector<double> spare_;
  std::vector<double> factors_;
  std::vector<double> low_;
  std::vector<double> high_;
};

}  // namespace mrf2d

#endif
