// A minimum cut of a lattice, by the two search trees of Boykov and Kolmogorov (2004). No arc is
// stored with its ends: arc d of a site leads along the lattice's offset d, and arc d ^ 1 back.
#ifndef MRF2D_CORE_MAX_FLOW_H
#define MRF2D_CORE_MAX_FLOW_H

#include <cstdint>
#include <utility>
#include <vector>

#include "lattice/field.h"

namespace mrf2d {

// Chooses the set of sites with the greatest sum of gains, less the costs of the edges that it
// cuts. Of several such sets it finds the smallest.
class MaxFlow {
 public:
  explicit MaxFlow(const Field& field);

  Index neighbour(const Index site, const int d) const {
    return homes_.empty() ? site + offsets_[d] : homes_[site + offsets_[d]];
  }

  // Starts a cut of sites from `first` to `last`. Memory is held for no more than the longest span.
  void cover(Index first, Index last);

  // Set the gain of each site that takes part, and all its edges: those to other sites to 0.
  void set_gain(const Index site, const double gain) { stocks_[site - origin_].excess = gain; }
  void add_gain(const Index site, const double gain) { stocks_[site - origin_].excess += gain; }
  // `partner` is neighbour(site, d), and `cost` is not negative.
  void set_edge(const Index site, const int d, const Index partner, const double cost) {
    residuals_[(site - origin_) * degree_ + d] = cost;
    residuals_[(partner - origin_) * degree_ + (d ^ 1)] = cost;
  }

  // It uses up the gains and the edges. Then call take() on each of the `sites`.
  void solve(const LargeVector<Site>& sites, Runtime& runtime);

  // Tells whether a site is chosen, and clears it for the next cut.
  bool take(const Index site) {
    stocks_[site - origin_].excess = 0;
    return std::exchange(nodes_[site - origin_].tree, Tree::none) == Tree::source;
  }

 private:
  template <int Degree>
  class Search;

  enum class Tree : std::uint8_t { none, source, sink };

  struct Node {
    std::uint16_t parent;  // an arc, or a mark for roots and orphans
    Tree tree;
    bool queued;
  };

  // When a node was last seen to have a root, and how far away.
  struct Trace {
    std::uint64_t time : 40;
    std::uint64_t depth : 24;
  };

  // Only roots have an excess, and only other nodes need a trace.
  union Stock {
    double excess;
    Trace trace;
  };

  std::vector<Index> offsets_;
  int degree_;
  Index reach_;              // the largest offset
  Index origin_ = 0;         // the site of the first node
  LargeVector<Site> homes_;  // on a periodic lattice, the site that each site or ghost stands for
  LargeVector<Node> nodes_;
  LargeVector<Stock> stocks_;
  LargeVector<double> residuals_;  // [site][arc]
};

}  // namespace mrf2d

#endif
