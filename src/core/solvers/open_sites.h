// The free sites that dead-end elimination leaves open, and the labels that each may gain by.
#ifndef MRF2D_CORE_OPEN_SITES_H
#define MRF2D_CORE_OPEN_SITES_H

#include <cstdint>
#include <vector>

#include "solvers/energy.h"
#include "solvers/max_flow.h"

namespace mrf2d {

class OpenSites {
 public:
  // `pixels` has the pixel of each site. All arguments but the `sites` must outlive it.
  OpenSites(LargeVector<Site> sites, const Field& field, const Energy& energy, const MaxFlow& graph,
            const Site* pixels);

  const Site* sites() const { return sites_.data(); }

  // Sorts the sites into groups that share no pair, each in order, and tells where they end.
  std::vector<Index> split(Runtime& runtime);

  // Works out may_gain() for `count` sites. It holds until a site changes its label.
  void review(const Site* sites, Index count, Runtime& runtime);

  // Whether a site could gain by `label`, if all its open neighbours did what suits it best.
  bool may_gain(const Index site, const int label) const {
    return ((rivals_[label / 8 * n_sites_ + site] >> unsigned(label % 8)) & 1U) != 0;
  }

 private:
  int review(Index site);

  LargeVector<Site> sites_;
  const Field& field_;
  const Energy& energy_;
  const MaxFlow& graph_;
  const Site* pixels_;
  Index n_sites_;
  std::vector<double> ranges_;         // by link
  LargeVector<std::uint8_t> is_open_;  // by site
  LargeVector<std::uint8_t> rivals_;   // [label / 8][site], a bit for each label
};

}  // namespace mrf2d

#endif
