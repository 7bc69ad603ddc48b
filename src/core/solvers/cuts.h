// The likeliest field by minimum cuts: exactly for two labels where that can be done, and otherwise
// by moves in which any set of pixels may change at once.
#ifndef MRF2D_CORE_CUTS_H
#define MRF2D_CORE_CUTS_H

#include "model/conditional.h"
#include "solvers/energy.h"
#include "solvers/max_flow.h"

namespace mrf2d {

// Changes the free pixels of `field`, and never lowers its probability. Keep one for many calls.
class Cuts {
 public:
  Cuts(Field& field, Runtime& runtime);

  // solve() if it applies, and else expand(). Returns whether the field is surely a mode.
  bool improve(const Potentials& potentials, int most_rounds = 100);

  // Finds a mode if there are two labels and no cycle of free pixels has an odd number of pairs
  // that repel. Otherwise it leaves the field alone, and returns false.
  bool solve(const Potentials& potentials);

  // Offers each label in turn to all pixels (Boykov, Veksler and Zabih 2001), until none is taken
  // or for `most_rounds`.
  void expand(const Potentials& potentials, int most_rounds);

  // Offers all pixels their label plus `step`, which suits ordered labels. Returns how many took
  // it.
  Index shift(const Potentials& potentials, int step);

  // Offers all pixels their label in another field.
  void fuse(const Potentials& potentials, const Field& other);

  // Whether a move has met a pair that no cut can express, and so may have missed a gain.
  bool has_approximated() const { return has_approximated_; }

 private:
  LargeVector<Site> settle(const Energy& energy);
  template <class Offer>
  Index move_all(const Potentials& potentials, Offer offer);
  template <class Offer>
  void find_movers(const Site* begin, const Site* end, Offer offer);
  Index move(const Energy& energy);
  void set_edges(const Energy& energy, int link, Index begin, Index end);
  bool align(const Potentials& potentials);

  Field& field_;
  Runtime& runtime_;
  MaxFlow flow_;
  LargeVector<Site> movers_;   // the sites that may gain by this move; after it, those that did
  LargeVector<Label> offers_;  // by site: its own label, unless it is a mover
  LargeVector<Site> pixels_;   // by site
  bool has_approximated_ = false;
};

}  // namespace mrf2d

#endif
