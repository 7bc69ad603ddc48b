// The move of Swendsen and Wang on the free pixels alone, whose fixed neighbours are site terms.
#ifndef MRF2D_CORE_GRAPH_CLUSTERS_H
#define MRF2D_CORE_GRAPH_CLUSTERS_H

#include <algorithm>
#include <cmath>

#include "solvers/graph.h"

namespace mrf2d {

class GraphClusters {
 public:
  // Edges that are not those of an attractive Potts model leave it nothing to do.
  explicit GraphClusters(const Graph& graph) : graph_(graph) {
    const auto repels = [](const double strength) { return strength < 0; };
    if (!graph.is_potts || std::any_of(graph.factors.begin(), graph.factors.end(), repels)) return;
    for (const double strength : graph.factors)
      bonds_.push_back(bits_below(-std::expm1(-strength)));
  }

  // `field` is the one that the graph was made from.
  void move(Field& field, Random& random, Runtime& runtime) {
    if (bonds_.empty()) return;
    const auto label_of = [&](const Index node) -> Label& {
      return field.labels[graph_.law.site(graph_.pixels[node])];
    };
    taken_.assign(graph_.n_nodes(), 0);
    Weights logs{};
    for (Index first = 0; first < graph_.n_nodes(); ++first) {
      if (taken_[first] != 0) continue;
      taken_[first] = 1;
      cluster_.assign(1, first);
      std::fill_n(logs.begin(), graph_.n_labels, 0);
      for (std::size_t next = 0; next < cluster_.size(); ++next) {
        const Index node = cluster_[next];
        add_multiple(logs.data(), 1, graph_.own(node), graph_.n_labels);
        for (Index arc = graph_.first_arcs[node]; arc < graph_.first_arcs[node + 1]; ++arc) {
          const Index to = graph_.arcs[arc].to;
          if (taken_[to] != 0 || label_of(to) != label_of(node)) continue;
          if (random.bits() >= bonds_[arc]) continue;
          taken_[to] = 1;
          cluster_.push_back(to);
        }
      }
      const double total = exponentiate(logs.data(), graph_.n_labels);
      const Label label = pick(logs.data(), graph_.n_labels, total, random.bits());
      for (const Index node : cluster_) label_of(node) = label;
      runtime.spend(double(cluster_.size()) * (20 + graph_.n_labels));
    }
  }

 private:
  const Graph& graph_;
  std::vector<std::uint64_t> bonds_;  // by arc: random bits below these bind equal labels
  std::vector<std::uint8_t> taken_;
  std::vector<Index> cluster_;
};

}  // namespace mrf2d

#endif
