// Patches: the largest sets of pixels with one label that the lattice's links connect.
#ifndef MRF2D_CORE_PATCHES_H
#define MRF2D_CORE_PATCHES_H

#include <vector>

#include "lattice/field.h"

namespace mrf2d {

// For a lattice with free edges.
class Patches {
 public:
  Patches(Field& field, Runtime& runtime);

  // Fills `out` with each pixel's patch, from 1 in the order of their first pixels, or `missing`.
  void number(int missing, int* out);

  // Gives each patch of fewer than `least` pixels the label of a neighbour, smallest first, until
  // none is left but those that have no neighbour or hold a fixed pixel. The label is the one with
  // the highest product of `probabilities` (pixels x labels, or null), and then the longest border.
  void sieve(Index least, const double* probabilities);

 private:
  Site root_of(Site site);
  void join(Site a, Site b);
  void list_members(Site root);
  Label best_neighbour(const double* probabilities);

  Field& field_;
  Runtime& runtime_;
  LargeVector<Site> parents_;
  LargeVector<Site> sizes_;  // valid at roots
  LargeVector<Site> next_;   // each patch is a ring
  std::vector<Site> members_;
  std::vector<Index> borders_;  // per label, the pairs shared with `members_`
  std::vector<Label> bordering_;
};

}  // namespace mrf2d

#endif
