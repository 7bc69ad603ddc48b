// Given a state, the label that its step summed out depends on the message before that step alone.
// So marginals, draws and the mode all come from one walk back through the messages.
#include "solvers/transfer.h"

#include <limits>
#include <numeric>

#include "solvers/recursion.h"

namespace mrf2d {
namespace {

constexpr double most_plain_leverage = 600;  // past it weights may underflow, and logs are slower
constexpr double least_mass = 1e-200;        // of a state that counts in a marginal

// The most that pairs still to be completed can favour one state over another.
double leverage(const Transfer& problem, const Band& band) {
  double open = 0;
  double most = 0;
  for (Index place = band.begin; place < band.end; ++place) {
    double completed = 0;
    problem.law.for_edges(problem.bands.order[place], [&](const Edge& edge) {
      const bool is_earlier = problem.bands.places[edge.other] < place;
      (is_earlier ? completed : open) += std::abs(edge.weight) * problem.law.range(edge.d);
    });
    most = std::max(most, open + 2 * completed);
    open -= completed;
  }
  return most;
}

// Calls use(recursion) for each band, on the quickest scale that is safe.
template <class Use>
void for_bands(const Transfer& problem, Use use) {
  problem.runtime.expect_steps(double(problem.bands.order.size()));
  for (const Band& band : problem.bands.bands) {
    if (leverage(problem, band) < most_plain_leverage) {
      use(Recursion<PlainScale>(problem.law, problem.bands, band, problem.runtime));
    } else {
      use(Recursion<LogScale>(problem.law, problem.bands, band, problem.runtime));
    }
  }
}

// The weights, on the scale, of the oldest label given the `rest` of a state and the newest label.
template <class Scale>
void weigh_oldest(const double* before, const double* factors, const Index n_labels,
                  const Index rest, const Index newest, double* out) {
  for (Index old = 0; old < n_labels; ++old) {
    out[old] = Scale::times(before[rest * n_labels + old], factors[old * n_labels + newest]);
  }
}

// From the law of the state after a step to that before it. Gives the newest pixel's marginal.
template <class Scale, int K>
std::vector<double> step_back(const Transfer& problem, const double* before, const double* factors,
                              const std::vector<double>& later, std::vector<double>& earlier) {
  const int n_labels = K == 0 ? problem.law.n_labels() : K;
  const Index n_rests = Index(later.size()) / n_labels;
  const Pieces pieces(n_rests, 3 * Scale::cost * n_labels * n_labels);
  const auto spread = [&](const Index begin, const Index end, double* marginal) {
    std::array<double, K == 0 ? 256 : K> weights{};
    std::array<double, K == 0 ? 256 : K> sums{};
    for (Index rest = begin; rest < end; ++rest) {
      double* to = &earlier[rest * n_labels];
      std::fill_n(to, n_labels, 0);
      for (Index k = 0; k < n_labels; ++k) {
        const double mass = later[k * n_rests + rest];
        if (mass < least_mass) continue;  // its weights may all have underflowed
        sums[k] += mass;
        weigh_oldest<Scale>(before, factors, n_labels, rest, k, weights.data());
        const double total = Scale::to_weights(weights.data(), n_labels);
        if (total < std::numeric_limits<double>::min()) continue;
        const double share = mass / total;
        for (Index old = 0; old < n_labels; ++old) to[old] += unfused(share * weights[old]);
      }
    }
    std::copy_n(sums.begin(), n_labels, marginal);
  };
  return problem.runtime.sum_pieces(pieces, n_labels, spread);
}

template <class Scale>
void add_marginals(const Transfer& problem, Recursion<Scale> recursion, double* probabilities) {
  std::vector<double> later;
  std::vector<double> earlier(recursion.n_states());
  const auto begin = [&](std::vector<double>& last) {
    last.pop_back();
    const double total = Scale::to_weights(last.data(), static_cast<int>(last.size()));
    for (double& weight : last) weight /= total;
    later.swap(last);
  };
  recursion.go_back(begin, [&](const Index t, const double* before, const double* factors) {
    std::vector<double> marginal;
    with_label_count(problem.law.n_labels(), [&](auto k) {
      marginal = step_back<Scale, decltype(k)::value>(problem, before, factors, later, earlier);
    });
    later.swap(earlier);
    const double total = std::accumulate(marginal.begin(), marginal.end(), 0.0);
    const Index pixel = recursion.pixel(t);
    for (Index k = 0; k < problem.law.n_labels(); ++k) {
      probabilities[pixel + k * problem.law.n_pixels()] = marginal[k] / total;
    }
  });
}

// Follows paths back from the states that first(the last message) gives. choose(weights on the
// scale) picks each label.
template <class Scale, class First, class Choose>
void trace_paths(const Transfer& problem, Recursion<Scale>& recursion, First first, Choose choose,
                 int* labels) {
  const int n_labels = problem.law.n_labels();
  const Index n_rests = recursion.n_states() / n_labels;
  std::vector<Index> states;
  Weights weights{};
  const auto step = [&](const Index t, const double* before, const double* factors) {
    const Index pixel = recursion.pixel(t);
    for (Index path = 0; path < Index(states.size()); ++path) {
      const Index newest = states[path] / n_rests;
      const Index rest = states[path] % n_rests;
      labels[pixel + path * problem.law.n_pixels()] = static_cast<int>(newest);
      weigh_oldest<Scale>(before, factors, n_labels, rest, newest, weights.data());
      states[path] = rest * n_labels + choose(weights.data());
    }
    problem.runtime.spend(double(states.size()) * (20 + Scale::cost * n_labels));
  };
  recursion.go_back([&](std::vector<double>& last) { states = first(last); }, step);
}

template <class Scale>
void add_draws(const Transfer& problem, Recursion<Scale> recursion, const Index n_draws,
               Random& random, int* labels) {
  const auto first = [&](std::vector<double>& last) {
    last.pop_back();
    Scale::to_weights(last.data(), static_cast<int>(last.size()));
    std::partial_sum(last.begin(), last.end(), last.begin());
    std::vector<Index> states(n_draws);
    for (Index& state : states) {
      // Millions of states call for finer steps than 32 bits give.
      const double target = (double(random.next() >> 12U) + 0.5) * 0x1p-52 * last.back();
      state = std::lower_bound(last.begin(), last.end(), target) - last.begin();
    }
    return states;
  };
  const int n_labels = problem.law.n_labels();
  const auto choose = [&](double* weights) {
    const double total = Scale::to_weights(weights, n_labels);
    return pick(weights, n_labels, total, random.bits());
  };
  trace_paths(problem, recursion, first, choose, labels);
}

}  // namespace

double exact_log_constant(const Transfer& problem) {
  double total = problem.law.fixed_energy(problem.runtime);
  for_bands(problem, [&](auto recursion) { total += recursion.log_constant(); });
  return total;
}

void exact_marginals(const Transfer& problem, double* probabilities) {
  for_bands(problem, [&](auto recursion) { add_marginals(problem, recursion, probabilities); });
}

void draw_backwards(const Transfer& problem, const Index n_draws, const std::uint64_t seed,
                    int* labels) {
  Random random(seed);
  for_bands(problem,
            [&](auto recursion) { add_draws(problem, recursion, n_draws, random, labels); });
}

void exact_mode(const Transfer& problem, int* labels) {
  const auto best = [](const double* values, const Index n) -> Index {
    return std::max_element(values, values + n) - values;
  };
  problem.runtime.expect_steps(double(problem.bands.order.size()));
  for (const Band& band : problem.bands.bands) {
    Recursion<BestScale> recursion(problem.law, problem.bands, band, problem.runtime);
    const auto first = [&](const std::vector<double>& last) {
      return std::vector<Index>{best(last.data(), recursion.n_states())};
    };
    const auto choose = [&](const double* logs) { return best(logs, problem.law.n_labels()); };
    trace_paths(problem, recursion, first, choose, labels);
  }
}

}  // namespace mrf2d
