// Dead-end elimination (Desmet et al. 1992). A pixel whose best label leads by more than its open
// neighbours could make up is settled, and then counts as known to them, so that they may follow.
// No mode is lost, and no move of the open pixels could gain by taking settled ones along.
#ifndef MRF2D_CORE_REDUCTION_H
#define MRF2D_CORE_REDUCTION_H

#include <cstdint>
#include <vector>

#include "solvers/energy.h"
#include "solvers/max_flow.h"

namespace mrf2d {

class Reduction {
 public:
  // Gives the settled pixels of `field` their labels. `pixels` has the pixel of each site.
  // All arguments must outlive it.
  Reduction(Field& field, const Energy& energy, const MaxFlow& graph, const Site* pixels,
            Runtime& runtime);

  // The free sites that are not settled.
  const LargeVector<Site>& open() const { return open_; }

  // Sorts open() into groups that share no pair, and tells where each ends. Call it once at most.
  std::vector<Index> split();

  // Whether an open site could gain by `label`, if all open neighbours did what suits it best.
  bool may_gain(const Index site, const int label) const {
    return ((rivals_[label / 8 * n_sites_ + site] >> unsigned(label % 8)) & 1U) != 0;
  }

  // Call it when an open site has changed its label.
  void review(Index site);

 private:
  void tabulate();
  void settle();
  Index sweep_while_useful(Site* sites, Index size);
  template <int K>
  Index sweep(Site* sites, Index size);
  template <int K>
  double weigh(Index site, Pair* logs) const;

  Field& field_;
  const Energy& energy_;
  const MaxFlow& graph_;
  const Site* pixels_;
  Runtime& runtime_;
  Index n_sites_;
  // For each neighbour and each state that it may have: its potential for each label, two at a time,
  // and then the most by which it could yet favour one.
  std::vector<Pair> rows_;
  LargeVector<std::uint16_t> states_;  // by site: a label, "outside", or one more if it is open
  LargeVector<std::uint8_t> rivals_;  // [label / 8][site], a bit for each label
  LargeVector<Site> open_;
};

}  // namespace mrf2d

#endif
