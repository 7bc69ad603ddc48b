#include "solvers/marginals.h"

#include <cmath>

namespace mrf2d {

Settling fit_mean_field(const Graph& graph, Runtime& runtime, double* probabilities) {
  const int n_labels = graph.n_labels;
  LargeVector<double> shares(graph.energies.size());
  Schedule schedule(graph, runtime);
  // Turns `logs` into the node's shares, unless they would hardly change.
  const auto take = [&](const Index node, double* logs) {
    const double total = exponentiate(logs, n_labels);
    double* own = &shares[node * n_labels];
    double change = 0;
    for (int k = 0; k < n_labels; ++k) {
      logs[k] /= total;
      change = std::max(change, std::abs(logs[k] - own[k]));
    }
    if (change < Schedule::tolerance) return false;
    std::copy_n(logs, n_labels, own);
    return true;
  };
  runtime.for_pieces(Pieces(graph.n_nodes(), 8.0 * n_labels), [&](Index node, const Index end) {
    for (Weights logs{}; node < end; ++node) {
      std::copy_n(graph.own(node), n_labels, logs.begin());
      take(node, logs.data());
    }
  });

  const double arc_cost = n_labels * (graph.is_potts ? 3.0 : 2.0 + n_labels);
  const Settling result = schedule.run(arc_cost, [&](const Index node, auto& wake) {
    Weights logs;  // NOLINT(*-member-init): filled on the next line
    std::copy_n(graph.own(node), n_labels, logs.begin());
    for (Index arc = graph.first_arcs[node]; arc < graph.first_arcs[node + 1]; ++arc) {
      const double* other = &shares[Index{graph.arcs[arc].to} * n_labels];
      if (graph.is_potts) add_multiple(logs.data(), graph.factors[arc], other, n_labels);
      for (int b = 0; b < n_labels && !graph.is_potts; ++b) {
        for (int k = 0; k < n_labels; ++k)
          logs[k] += unfused(other[b] * graph.potential(arc, k, b));
      }
    }
    if (!take(node, logs.data())) return false;
    for (Index arc = graph.first_arcs[node]; arc < graph.first_arcs[node + 1]; ++arc) {
      wake(graph.arcs[arc].to);
    }
    return false;
  });

  runtime.for_pieces(Pieces(graph.n_nodes(), 2.0 * n_labels), [&](Index node, const Index end) {
    for (; node < end; ++node) {
      for (Index k = 0; k < n_labels; ++k) {
        probabilities[graph.pixels[node] + k * graph.law.n_pixels()] = shares[node * n_labels + k];
      }
    }
  });
  return result;
}

}  // namespace mrf2d
