// How often a draw shows each pattern of labels, and what one more or one fewer would cost.
// The cost of a pattern is the log of its count over the count that the data lead one to expect,
// so the costs add up to a Kullback-Leibler divergence, which is least where the two agree.
#ifndef MRF2D_CORE_TEXTURE_HISTOGRAM_H
#define MRF2D_CORE_TEXTURE_HISTOGRAM_H

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

#include "runtime/pair.h"
#include "runtime/runtime.h"

namespace mrf2d {

// The logs of counts, raised by a prior count so that a pattern that the data lack has a price.
class CountLogs {
 public:
  CountLogs(const Index most, const double prior) : prior_(prior), logs_(most + 2) {
    for (Index n = 0; n < most + 2; ++n) logs_[n] = of(double(n - 1));
  }

  float of(const double count) const { return float(std::log(std::max(0.0, count) + prior_)); }
  float of_last(const std::uint32_t count) const { return logs_[count]; }

 private:
  double prior_;
  std::vector<float> logs_;
};

class PatternHistogram {
 public:
  // `wanted` and `found` are the counts in the data, which has some, and in the draw.
  PatternHistogram(const std::vector<double>& wanted, const std::vector<double>& found,
                   const double weight, const CountLogs& logs)
      : logs_(&logs), weight_(float(weight)), costs_(found.size()), tallies_(found.size()) {
    const double total = std::accumulate(wanted.begin(), wanted.end(), 0.0);
    const double scale = std::accumulate(found.begin(), found.end(), 0.0) / total;
    const double fullness = std::min(1.0, total / double(wanted.size()) / full_count);
    const float unseen = logs.of(0) + float(std::log(fullness));
    for (std::size_t pattern = 0; pattern < found.size(); ++pattern) {
      // Halfway between the last pattern that is wanted and the first that is not.
      const float expected =
          wanted[pattern] == 0 ? unseen : logs.of(unfused(scale * wanted[pattern]) - 0.5);
      tallies_[pattern] = {static_cast<std::uint32_t>(found[pattern]), expected};
      price(int(pattern));
    }
  }

  float cost_of_move(const int from, const int to) const {
    return costs_[to].next - costs_[from].last;
  }

  void move(const int from, const int to) {
    --tallies_[from].count;
    ++tallies_[to].count;
    price(from);
    price(to);
  }

  // For a pattern that is never counted.
  void make_free(const int pattern) { costs_[pattern] = {}; }

 private:
  // Below this mean count, unseen patterns cost more, or a draw would spread over the many of them.
  // More gives smoother draws, but traps regular ones.
  static constexpr double full_count = 30;

  struct Cost {
    float next;
    float last;
  };
  struct Tally {
    std::uint32_t count;
    float log_expected;
  };

  void price(const int pattern) {
    const Tally tally = tallies_[pattern];
    costs_[pattern] = {weight_ * (logs_->of_last(tally.count + 1) - tally.log_expected),
                       weight_ * (logs_->of_last(tally.count) - tally.log_expected)};
  }

  const CountLogs* logs_;
  float weight_;
  std::vector<Cost> costs_;
  std::vector<Tally> tallies_;
};

}  // namespace mrf2d

#endif
