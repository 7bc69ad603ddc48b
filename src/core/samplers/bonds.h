// The clusters that random bonds between equal neighbours make. Sites that are bonded one after
// another down a column form a "run". Runs are the nodes of a union-find forest, in which a parent
// always comes before its child.
#ifndef MRF2D_CORE_BONDS_H
#define MRF2D_CORE_BONDS_H

#include <cstdint>
#include <vector>

#include "kernels/simd.h"
#include "model/conditional.h"

namespace mrf2d {

class Bonds {
 public:
  Bonds(const Field& field, Runtime& runtime);

  // For a law that has attractions().
  void set_law(const Conditional& law);

  // Bonds the field's present labels, and returns the number of clusters. A site outside the region
  // may share its cluster only with others outside.
  Index draw(Random& random);

  const Site* runs_by_site() const { return run_of_.data(); }
  const Site* clusters_by_run() const { return parents_.data(); }

 private:
  // The bonds along one link. With pair weights, each site has its own entry, from first_site() on.
  struct Kind {
    Index offset = 0;                // back to the other site
    LargeVector<float> apart;        // the chance of no bond
    LargeVector<std::uint8_t> bars;  // its leading byte
  };

  void weigh(Kind& kind, const Conditional& law, int link, double strength);
  void draw_words(const Kind& kind, Index begin, Index end, Random& random);
  void number_runs(Index begin, Index end);
  void join_runs(Index offset, Index begin, Index end);
  Index number_clusters();

  const Field& field_;
  Runtime& runtime_;
  Index first_;    // the site at which the words start
  Index n_words_;  // each has a bit for word_sites sites
  Index lead_;     // the empty words in front of `along_`, for the sites before first_
  std::vector<std::uint64_t> pixels_;  // set for the sites that are pixels
  std::vector<std::uint64_t> along_;   // set where a site continues a run
  std::vector<BondWord> drawn_;        // one stretch of words
  std::vector<Kind> kinds_;
  LargeVector<Site> run_of_;
  LargeVector<Site> parents_;
  Index n_runs_ = 0;
};

}  // namespace mrf2d

#endif
