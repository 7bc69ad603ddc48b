#include "solvers/max_flow.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <numeric>
#include <utility>

#include "runtime/pair.h"

namespace mrf2d {
namespace {

// Before the search, excess seeps along the edges, in sweeps that are cheaper but never finish.
constexpr int most_levellings = 8;
constexpr Index sites_per_open_edge = 10;  // at which they stop; more level longer, and search less
constexpr double levelled_share = 0.75;    // half would level one pair; more carries further

using Mask = std::int64_t __attribute__((vector_size(16)));

}  // namespace

// `Degree` is the number of arcs of a site if the lattice has free edges, or 0 for any lattice.
template <int Degree>
class MaxFlow::Search {
 public:
  Search(MaxFlow& graph, const LargeVector<Site>& sites, Runtime& runtime)
      : graph_(graph),
        sites_(sites),
        runtime_(runtime),
        origin_(graph.origin_),
        nodes_(graph.nodes_.data()),
        stocks_(graph.stocks_.data()),
        residuals_(graph.residuals_.data()) {
    std::copy_n(graph.offsets_.begin(), Degree, offsets_.begin());
  }

  void run() {
    const Index few = Index(sites_.size()) / sites_per_open_edge;
    for (int sweep = 0; sweep < most_levellings; ++sweep) {
      if (level() <= few) break;
    }
    for_stretches([&](const Site* begin, const Site* end) {
      for (const Site* site = begin; site < end; ++site) plant(*site - origin_);
    });
    // The cut is found once the source's tree cannot grow. So the sink's roots may stay idle.
    for_stretches([&](const Site* begin, const Site* end) {
      for (const Site* site = begin; site < end; ++site) {
        if (nodes_[*site - origin_].tree == Tree::source) grow<Tree::source>(*site - origin_);
      }
    });
    while (!active_.empty()) {
      const Index site = active_.front();
      active_.pop_front();
      nodes_[site].queued = false;
      if (nodes_[site].tree == Tree::source) grow<Tree::source>(site);
      if (nodes_[site].tree == Tree::sink) grow<Tree::sink>(site);
      runtime_.spend(5.0 * degree());
    }
  }

 private:
  static constexpr std::uint16_t root = 0xFFFF;
  static constexpr std::uint16_t orphan = 0xFFFE;
  static constexpr Index unrooted = std::numeric_limits<Index>::max();

  int degree() const { return Degree == 0 ? graph_.degree_ : Degree; }
  Index neighbour(const Index site, const int d) const {
    return Degree == 0 ? graph_.neighbour(site, d) : site + offsets_[d];
  }
  double& residual(const Index site, const int d) { return residuals_[site * degree() + d]; }

  // What more can flow if `child`, which is neighbour d of `parent`, hangs from it in the tree.
  template <Tree Side>
  double& room(const Index parent, const int d, const Index child) {
    return Side == Tree::source ? residual(parent, d) : residual(child, d ^ 1);
  }

  template <class Visit>
  void for_stretches(Visit visit) {
    runtime_.for_stretches(Index(sites_.size()), degree(), [&](const Index begin, const Index end) {
      visit(sites_.data() + begin, sites_.data() + end);
    });
  }

  // Lets excess seep along every edge. Noise cancels out, with none of the unpredictable branches
  // of a search. Returns how many edges still join a source to a sink.
  Index level() {
    Index open = 0;
    for_stretches([&](const Site* begin, const Site* end) {
      const Index size = end - begin;
      Mask count{};
      // Alternate sites, so that no step waits for the one before.
      for (int pass = 0; pass < degree(); ++pass) {
        for (Index i = pass % 2; i < size; i += 4) {
          count -= seep(begin[i] - origin_, begin[std::min(i + 2, size - 1)] - origin_, pass & ~1);
        }
      }
      open += count[0] + count[1];
    });
    return open;
  }

  // Does so along arc d of two sites at once, or of the first if those arcs meet.
  __attribute__((always_inline)) Mask seep(const Index a, Index b, const int d) {
    if (neighbour(a, d) == b || neighbour(b, d) == a) b = a;
    const Index to_a = neighbour(a, d);
    const Index to_b = neighbour(b, d);
    const Pair here{stocks_[a].excess, stocks_[b].excess};
    const Pair there{stocks_[to_a].excess, stocks_[to_b].excess};
    const Pair ahead{residual(a, d), residual(b, d)};
    const Pair back{residual(to_a, d + 1), residual(to_b, d + 1)};
    const Pair wanted = unfused(levelled_share * (here - there));
    const Pair below = wanted < ahead ? wanted : ahead;
    const Pair flow = below > -back ? below : -back;
    const auto put = [](const Pair values, double& first, double& second) {
      first = values[0];
      second = values[1];
    };
    put(here - flow, stocks_[a].excess, stocks_[b].excess);
    put(there + flow, stocks_[to_a].excess, stocks_[to_b].excess);
    put(ahead - flow, residual(a, d), residual(b, d));
    put(back + flow, residual(to_a, d + 1), residual(to_b, d + 1));
    return Mask(flow == wanted) & (Mask(here > 0) ^ Mask(there > 0));
  }

  void plant(const Index site) {
    const double excess = stocks_[site].excess;
    nodes_[site] = {root, static_cast<Tree>(int(excess > 0) + 2 * int(excess < 0)), false};
  }

  void activate(const Index site) {
    if (nodes_[site].queued) return;
    nodes_[site].queued = true;
    active_.push_back(static_cast<Site>(site));
  }

  template <Tree Side>
  void grow(const Index site) {
    for (int d = 0; d < degree(); ++d) {
      const Index other = neighbour(site, d);
      while (nodes_[other].tree != Side && room<Side>(site, d, other) > 0) {
        if (nodes_[other].tree == Tree::none) {
          nodes_[other].tree = Side;
          nodes_[other].parent = static_cast<std::uint16_t>(d ^ 1);
          stocks_[other].trace = {0, 0};
          activate(other);
          break;
        }
        Side == Tree::source ? augment(site, d, other) : augment(other, d ^ 1, site);
        if (nodes_[site].tree != Side) return;
      }
    }
  }

  // Fills the path through arc d, from `from` in the source's tree to `to` in the sink's.
  void augment(const Index from, const int d, const Index to) {
    const double flow =
        std::min({residual(from, d), bottleneck<Tree::source>(from), bottleneck<Tree::sink>(to)});
    residual(from, d) -= flow;
    residual(to, d ^ 1) += flow;
    ++time_;
    push<Tree::source>(from, flow);
    push<Tree::sink>(to, flow);
    runtime_.spend(10.0 * double(std::exchange(steps_, 0) + degree()));
  }

  template <Tree Side>
  double bottleneck(Index site) {
    double least = std::numeric_limits<double>::infinity();
    for (int up = nodes_[site].parent; up != root; up = nodes_[site].parent) {
      const Index parent = neighbour(site, up);
      least = std::min(least, room<Side>(parent, up ^ 1, site));
      site = parent;
      ++steps_;
    }
    return std::min(least, std::abs(stocks_[site].excess));
  }

  // Sends `flow` between a site and its root, and mends the tree where that fills an arc.
  template <Tree Side>
  void push(Index site, const double flow) {
    for (int up = nodes_[site].parent; up != root; up = nodes_[site].parent) {
      const Index parent = neighbour(site, up);
      room<Side>(site, up, parent) += flow;
      if ((room<Side>(parent, up ^ 1, site) -= flow) == 0) abandon(site);
      site = parent;
    }
    if ((stocks_[site].excess -= Side == Tree::source ? flow : -flow) == 0) abandon(site);
    // Orphans near the root go first, since the others may then hang from them.
    std::reverse(orphans_.begin(), orphans_.end());
    for (std::size_t i = 0; i < orphans_.size(); ++i) {  // NOLINT(*-loop-convert): it grows
      if (!adopt<Side>(orphans_[i])) release<Side>(orphans_[i]);
    }
    steps_ += Index(orphans_.size()) * degree();
    orphans_.clear();
  }

  void abandon(const Index site) {
    nodes_[site].parent = orphan;
    orphans_.push_back(static_cast<Site>(site));
  }

  // Hangs an orphan from the neighbour that is nearest to a root, if any has one.
  template <Tree Side>
  bool adopt(const Index site) {
    Index least = unrooted;
    int best = 0;
    for (int d = 0; d < degree() && least > 0; ++d) {
      const Index other = neighbour(site, d);
      if (nodes_[other].tree != Side || room<Side>(other, d ^ 1, site) == 0) continue;
      const Index depth = depth_of(other);
      if (depth < least) best = d;
      least = std::min(least, depth);
    }
    if (least == unrooted) return false;
    nodes_[site].parent = static_cast<std::uint16_t>(best);
    note_depth(site, least + 1);
    return true;
  }

  Index depth_of(const Index start) {
    Index length = 0;
    Index site = start;
    for (; nodes_[site].parent != root; site = neighbour(site, nodes_[site].parent), ++length) {
      if (nodes_[site].parent == orphan) return unrooted;
      if (stocks_[site].trace.time == time_) break;
    }
    const Index depth = length + (nodes_[site].parent == root ? 0 : stocks_[site].trace.depth);
    site = start;
    for (Index i = 0; i < length; ++i, site = neighbour(site, nodes_[site].parent)) {
      note_depth(site, depth - i);
    }
    steps_ += length;
    return depth;
  }

  // A depth that wraps round only makes for a poorer choice of parent.
  void note_depth(const Index site, const Index depth) {
    stocks_[site].trace = {time_, static_cast<std::uint64_t>(depth)};
  }

  // Takes an orphan out of its tree. Its children are orphans, and its neighbours may claim it.
  template <Tree Side>
  void release(const Index site) {
    nodes_[site].tree = Tree::none;
    for (int d = 0; d < degree(); ++d) {
      const Index other = neighbour(site, d);
      if (nodes_[other].tree != Side) continue;
      if (room<Side>(other, d ^ 1, site) > 0) activate(other);
      if (nodes_[other].parent == (d ^ 1)) abandon(other);
    }
  }

  MaxFlow& graph_;
  const LargeVector<Site>& sites_;
  Runtime& runtime_;
  Index origin_;  // from which all sites but those in `sites_` are counted
  Node* nodes_;
  Stock* stocks_;
  double* residuals_;
  std::array<Index, Degree> offsets_{};
  std::deque<Site> active_;
  std::vector<Site> orphans_;
  std::uint64_t time_ = 0;
  Index steps_ = 0;
};

MaxFlow::MaxFlow(const Field& field)
    : offsets_(field.lattice.offsets()),
      degree_(field.lattice.n_neighbours()),
      reach_(field.lattice.first_site()),
      homes_(field.ghosts.empty() ? 0 : field.lattice.n_sites()) {
  std::iota(homes_.begin(), homes_.end(), 0);
  for (const Ghost& ghost : field.ghosts) homes_[ghost.site] = ghost.source;
}

// A cut leaves nothing behind that the next would read, so the nodes may stand for other sites.
void MaxFlow::cover(const Index first, const Index last) {
  origin_ = homes_.empty() ? first - reach_ : 0;
  const std::size_t size = homes_.empty() ? last + reach_ + 1 - origin_ : homes_.size();
  const auto make_room = [](auto& values, const std::size_t needed) {
    if (values.size() >= needed) return;
    values = std::decay_t<decltype(values)>();  // so that the old and the new are not both held
    values.resize(needed + needed / 16);
  };
  make_room(nodes_, size);
  make_room(stocks_, size);
  make_room(residuals_, size * degree_);
}

void MaxFlow::solve(const LargeVector<Site>& sites, Runtime& runtime) {
  if (homes_.empty() && degree_ == 4) return Search<4>(*this, sites, runtime).run();
  if (homes_.empty() && degree_ == 8) return Search<8>(*this, sites, runtime).run();
  Search<0>(*this, sites, runtime).run();
}

}  // namespace mrf2d
