// Gibbs updates of two labels, which keep one field above another if all edges attract.
#include <algorithm>
#include <cmath>

#include "solvers/coupling.h"

namespace mrf2d {
namespace {

// A trial visits so many nodes and arcs, or else sweeps. More reach slower laws, and refuse later.
constexpr Index trial_work = 500000000;
constexpr Index least_trial_sweeps = 2000;
constexpr Index sweep_overhead = 100;  // in visits

class CoupledLabels final : public Coupling {
 public:
  CoupledLabels(const Graph& graph, Runtime& runtime)
      : graph_(graph), runtime_(runtime), states_(graph.n_nodes()), least_odds_(graph.n_nodes()) {
    for (Index node = 0; node < graph.n_nodes(); ++node) {
      least_odds_[node] = graph.own(node)[1] - graph.own(node)[0];
      for (Index arc = graph.first_arcs[node]; arc < graph.first_arcs[node + 1]; ++arc) {
        least_odds_[node] -= graph.factors[arc];
      }
    }
    const auto& strengths = graph.factors;
    const bool even = std::equal(strengths.begin() + (strengths.empty() ? 0 : 1), strengths.end(),
                                 strengths.begin());
    if (even && graph.law.n_neighbours() < 256) tabulate(strengths.empty() ? 0 : strengths[0]);
  }

  void part() override { std::fill(states_.begin(), states_.end(), upper); }

  bool sweep(Random random) override {
    unsigned apart = 0;
    const double cost = (rows_.empty() ? 10 : 1) + 0.5 * graph_.law.n_neighbours();
    runtime_.for_stretches(graph_.n_nodes(), cost, [&](const Index begin, const Index end) {
      apart |= rows_.empty() ? update<false>(begin, end, random) : update<true>(begin, end, random);
    });
    return apart == 0;
  }

  Index patience() const override {
    return std::max<Index>(least_trial_sweeps,
                           trial_work / (sweep_overhead + graph_.n_nodes() + graph_.n_arcs()));
  }

  void write(Random /*unused*/, int* labels) override {
    for (Index node = 0; node < graph_.n_nodes(); ++node) {
      labels[graph_.pixels[node]] = states_[node] % 2;
    }
  }

 private:
  // A state has the lower copy's label in one byte and the upper's in the other, so that one sum
  // counts the ones of both.
  static constexpr std::uint16_t upper = 256;

  // With one strength, a node's law depends on how many of its neighbours are 1.
  void tabulate(const double strength) {
    rows_.resize(graph_.n_nodes());
    const auto degree = [&](Index node) {
      return graph_.first_arcs[node + 1] - graph_.first_arcs[node];
    };
    for (Index node = 0; node < graph_.n_nodes(); ++node) {
      if (node > 0 && least_odds_[node] == least_odds_[node - 1] &&
          degree(node) == degree(node - 1)) {
        rows_[node] = rows_[node - 1];
        continue;
      }
      rows_[node] = static_cast<std::uint32_t>(limits_.size());
      for (int ones = 0; ones <= degree(node); ++ones) {
        const double odds = least_odds_[node] + unfused(2 * strength * ones);
        limits_.push_back(bits_below(1 / (1 + std::exp(-odds))));
      }
      runtime_.spend(10.0 * degree(node));
    }
  }

  // Gives non-zero if the copies differ anywhere in [begin, end).
  template <bool tabulated>
  unsigned update(const Index begin, const Index end, Random& shared_random) {
    Random random = shared_random;
    std::uint16_t* states = states_.data();
    const Arc* arcs = graph_.arcs.data();
    unsigned apart = 0;
    Index arc = graph_.first_arcs[begin];
    for (Index node = begin; node < end; ++node) {
      const Index last = graph_.first_arcs[node + 1];
      const std::uint32_t bits = random.bits();
      unsigned low = 0;
      unsigned high = 0;
      if constexpr (tabulated) {
        unsigned ones = 0;
        for (; arc + 1 < last; arc += 2) ones += states[arcs[arc].to] + states[arcs[arc + 1].to];
        if (arc < last) ones += states[arcs[arc++].to];
        const std::uint64_t* limits = &limits_[rows_[node]];
        low = unsigned(bits < limits[ones % upper]);
        high = unsigned(bits < limits[ones / upper]);
      } else {
        Pair pull{};
        for (; arc < last; ++arc) {
          const unsigned state = states[arcs[arc].to];
          pull += graph_.factors[arc] * Pair{double(state & 1U), double(state >> 8U)};
        }
        const double u = unit_interval(bits);
        const double needed = (std::log(u / (1 - u)) - least_odds_[node]) / 2;
        low = unsigned(pull[0] > needed);
        high = unsigned(pull[1] > needed);
      }
      states[node] = static_cast<std::uint16_t>(low + upper * high);
      apart |= low ^ high;
    }
    shared_random = random;
    return apart;
  }

  const Graph& graph_;
  Runtime& runtime_;
  std::vector<std::uint16_t> states_;
  std::vector<double> least_odds_;     // the log-odds of 1 among neighbours that are all 0
  std::vector<std::uint32_t> rows_;    // where a node's limits start; empty if not tabulated
  std::vector<std::uint64_t> limits_;  // random bits below these give a 1
};

}  // namespace

std::unique_ptr<Coupling> couple_labels(const Graph& graph, Runtime& runtime) {
  return graph.n_labels == 2 ? std::make_unique<CoupledLabels>(graph, runtime) : nullptr;
}

}  // namespace mrf2d
