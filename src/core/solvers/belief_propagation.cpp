// Loopy belief propagation. An arc holds the message that comes in along it. A rule says how
// messages are held, and makes the one that goes out from what the node believes without that arc.
#include <algorithm>
#include <cmath>

#include "solvers/marginals.h"

namespace mrf2d {
namespace {

constexpr Index undamped_sweeps = 100;     // fewer cure swings sooner, and slow what would settle
constexpr double most_repulsion = 10;      // for the Potts rule; higher is quick, and loses digits
constexpr double most_plain_spread = 300;  // past it products may underflow, and logs are slower
constexpr double log_precision = 1e-12;    // of a message's logarithm; less would chase rounding

// Messages are weights with a mean of 1. K is the number of labels, or 0 for any.
template <int K>
struct PlainRule {
  static constexpr int fixed_labels = K;
  static double from_log(const double x) { return std::exp(x); }
  static double with(const double a, const double b) { return a * b; }
  static double without(const double a, const double b) { return a / b; }
  template <class Value>
  static Value slack(const Value message) {
    return Schedule::tolerance * message;
  }
  static double to_weights(const double* values, const int n) {
    double total = values[0];
#pragma GCC unroll 4
    for (int k = 1; k < n; ++k) total += values[k];
    return total;
  }
};

template <int K>
class PottsRule : public PlainRule<K> {
 public:
  explicit PottsRule(const Graph& graph) : gains_(graph.n_arcs()) {
    for (Index arc = 0; arc < graph.n_arcs(); ++arc) {
      const bool repeats = arc > 0 && graph.factors[arc] == graph.factors[arc - 1];
      gains_[arc] = repeats ? gains_[arc - 1] : std::expm1(graph.factors[arc]);
    }
  }

  static double cost(const int n_labels) { return 2.0 + n_labels; }

  void send(const Index arc, const int n_labels, const double* cavity, double* out) const {
    const double gain = gains_[arc];
    const double least = n_labels / (n_labels + gain);
    const double slope = least * gain / this->to_weights(cavity, n_labels);
    int k = 0;
#pragma GCC unroll 2
    for (; k + 2 <= n_labels; k += 2)
      store(out + k, least + unfused(slope * load<Pair>(cavity + k)));
    if (k < n_labels) out[k] = least + unfused(slope * cavity[k]);
  }

 private:
  LargeVector<double> gains_;
};

// For edges without weights.
template <int K>
class TableRule : public PlainRule<K> {
 public:
  explicit TableRule(const Graph& graph) : graph_(graph), tables_(graph.law.n_neighbours()) {
    for (Index arc = 0; arc < graph.n_arcs(); ++arc) {
      std::vector<double>& table = tables_[graph.neighbours[arc]];
      if (!table.empty()) continue;
      for (int own = 0; own < graph.n_labels; ++own) {
        for (int k = 0; k < graph.n_labels; ++k) table.push_back(graph.potential(arc, own, k));
      }
      exponentiate(table.data(), static_cast<int>(table.size()));
    }
  }

  static double cost(const int n_labels) { return 2 + n_labels * (1 + 0.2 * n_labels); }

  void send(const Index arc, const int n_labels, const double* cavity, double* out) const {
    const double* table = tables_[graph_.neighbours[arc]].data();
    std::fill_n(out, n_labels, 0);
#pragma GCC unroll 4
    for (Index own = 0; own < n_labels; ++own) {
      add_multiple(out, cavity[own], table + own * n_labels, n_labels);
    }
    const double scale = n_labels / this->to_weights(out, n_labels);
#pragma GCC unroll 4
    for (int k = 0; k < n_labels; ++k) out[k] *= scale;
  }

 private:
  const Graph& graph_;
  std::vector<std::vector<double>> tables_;  // [neighbour][own label][other label]
};

// For any edges. Messages are logs whose largest is 0.
class LogRule {
 public:
  static constexpr int fixed_labels = 0;
  explicit LogRule(const Graph& graph) : graph_(graph) {}

  static double from_log(const double x) { return x; }
  static double with(const double a, const double b) { return a + b; }
  static double without(const double a, const double b) { return a - b; }
  template <class Value>
  static Value slack(const Value message) {
    return Schedule::tolerance - unfused(log_precision * message);
  }
  static double to_weights(double* values, const int n) { return exponentiate(values, n); }
  static double cost(const int n_labels) { return 8.0 * n_labels * (1 + n_labels); }

  void send(const Index arc, const int n_labels, const double* cavity, double* out) const {
    Weights terms;  // NOLINT(*-member-init): written before it is read
    for (int k = 0; k < n_labels; ++k) {
      for (int own = 0; own < n_labels; ++own) {
        terms[own] = cavity[own] + graph_.potential(arc, own, k);
      }
      out[k] = *std::max_element(terms.begin(), terms.begin() + n_labels);
      out[k] += std::log(exponentiate(terms.data(), n_labels));
    }
    const double most = *std::max_element(out, out + n_labels);
    for (int k = 0; k < n_labels; ++k) out[k] -= most;
  }

 private:
  const Graph& graph_;
};

// Whether a message has moved by more than its slack.
template <class Rule>
inline bool differs(const double* before, const double* after, const int n_labels) {
  decltype(Pair{} > Pair{}) moved{};
  const auto compare = [&](const Pair a, const Pair b) {
    moved |= (b - a > Rule::slack(b)) | (a - b > Rule::slack(b));
  };
  int k = 0;
#pragma GCC unroll 2
  for (; k + 2 <= n_labels; k += 2) compare(load<Pair>(before + k), load<Pair>(after + k));
  if (k < n_labels) compare(Pair{} + before[k], Pair{} + after[k]);
  return (moved[0] | moved[1]) != 0;
}

template <class Rule>
Settling propagate(const Graph& graph, Runtime& runtime, double* probabilities) {
  constexpr int K = Rule::fixed_labels;
  using Values = std::array<double, K == 0 ? 256 : K>;
  const auto count = [&]() { return K == 0 ? graph.n_labels : K; };
  const Rule rule(graph);
  const Pieces nodes(graph.n_nodes(), 8.0 * count());
  LargeVector<double> own(graph.energies.size());
  runtime.for_pieces(nodes, [&](const Index begin, const Index end) {
    std::transform(graph.own(begin), graph.own(begin) + (end - begin) * count(),
                   &own[begin * count()], Rule::from_log);
  });
  LargeVector<double> messages(graph.n_arcs() * count(), Rule::from_log(0));
  const auto believe = [&](const Index node, Values& belief) {
    std::copy_n(&own[node * count()], count(), belief.begin());
    for (Index arc = graph.first_arcs[node]; arc < graph.first_arcs[node + 1]; ++arc) {
#pragma GCC unroll 4
      for (int k = 0, n = count(); k < n; ++k) {
        belief[k] = Rule::with(belief[k], messages[arc * count() + k]);
      }
    }
  };

  Schedule schedule(graph, runtime);
  const Settling result = schedule.run(Rule::cost(count()), [&](const Index node, auto& wake) {
    // Messages that are still moving by then may be swinging, which half steps often cure.
    const bool damped = schedule.sweep() >= undamped_sweeps;
    Values belief, cavity, out;  // NOLINT(*-member-init,*-isolate-declaration)
    believe(node, belief);
    double* const all = messages.data();
    const Arc* const arcs = graph.arcs.data();
    bool any_changed = false;
    for (Index arc = graph.first_arcs[node], end = graph.first_arcs[node + 1]; arc < end; ++arc) {
      const double* in = all + arc * count();
#pragma GCC unroll 4
      for (int k = 0, n = count(); k < n; ++k) cavity[k] = Rule::without(belief[k], in[k]);
      rule.send(arc, count(), cavity.data(), out.data());
      double* sent = all + Index{arcs[arc].back} * count();
      const bool has_changed = differs<Rule>(sent, out.data(), count());
      if (damped) {
        for (int k = 0; k < count(); ++k) out[k] = (sent[k] + out[k]) / 2;
      }
#pragma GCC unroll 4
      for (int k = 0, n = count(); k < n; ++k) sent[k] = out[k];
      // A branch here would be guessed wrong half the time.
      wake(node + (arcs[arc].to - node) * Index(has_changed));
      any_changed |= has_changed;
    }
    return damped && any_changed;
  });

  runtime.for_pieces(nodes, [&](Index node, const Index end) {
    for (Values belief{}; node < end; ++node) {
      believe(node, belief);
      const double total = Rule::to_weights(belief.data(), count());
      for (Index k = 0; k < count(); ++k) {
        probabilities[graph.pixels[node] + k * graph.law.n_pixels()] = belief[k] / total;
      }
    }
  });
  return result;
}

}  // namespace

Settling propagate_beliefs(const Graph& graph, Runtime& runtime, double* probabilities) {
  // The Potts rule subtracts where pairs repel, which loses digits if they do so strongly.
  const auto is_mild = [](const double strength) { return strength > -most_repulsion; };
  const bool potts =
      graph.is_potts && std::all_of(graph.factors.begin(), graph.factors.end(), is_mild);
  if (graph.spread > most_plain_spread || (!potts && graph.law.is_weighted())) {
    return propagate<LogRule>(graph, runtime, probabilities);
  }
  Settling result;
  with_label_count(graph.n_labels, [&](auto k) {
    constexpr int K = decltype(k)::value;
    result = potts ? propagate<PottsRule<K>>(graph, runtime, probabilities)
                   : propagate<TableRule<K>>(graph, runtime, probabilities);
  });
  return result;
}

}  // namespace mrf2d
