// Class probabilities at every site, and the potentials that they exert on their neighbours.
#ifndef MRF2D_CORE_MEAN_FIELD_H
#define MRF2D_CORE_MEAN_FIELD_H

#include <vector>

#include "hidden/emission.h"
#include "model/conditional.h"

namespace mrf2d {

class MeanField {
 public:
  explicit MeanField(const Field& field);

  void set_law(const Conditional& law);

  double belief(const Index site, const int k) const { return beliefs_[site * width_ + k]; }

  // Adds the neighbours' expected potentials at `sites` to a batch's rows.
  void add_potentials(const Site* sites, Index size, double* rows) const;

  // Takes a batch's rows as the new probabilities, and returns how much of them moved.
  double update(const Site* sites, Index size, const double* rows);

  // The expected share of equal pairs under a Potts prior of this strength, from some `sites`.
  double agreement(const LargeVector<Site>& sites, double strength) const;

 private:
  const Field& field_;
  Index width_;                 // labels, rounded up to whole vectors
  LargeVector<float> beliefs_;  // zero outside the region
  bool potts_ = false;
  std::vector<float> potentials_;  // [neighbour] if potts_, else [neighbour][its label][label]
};

}  // namespace mrf2d

#endif
