// Class probabilities at every site, and the potentials that they exert on their neighbours.
#ifndef MRF2D_CORE_BELIEFS_H
#define MRF2D_CORE_BELIEFS_H

#include <vector>

#include "hidden/hidden_field.h"

namespace mrf2d {

class Beliefs {
 public:
  explicit Beliefs(const HiddenField& hidden);

  // Makes each site sure of its label.
  void take_labels();

  // Adds the neighbours' expected potentials at `sites` to a batch's rows.
  void add_potentials(const Site* sites, Index size, double* rows) const;

  // Takes a batch's rows as the new probabilities, and returns how much of them moved.
  double update(const Site* sites, Index size, const double* rows);

  // The expected share of equal pairs under a Potts prior, from a sample of them.
  double agreement() const;

 private:
  double belief(const Index site, const int k) const { return beliefs_[site * width_ + k]; }

  const HiddenField& hidden_;
  const Field& field_;
  Index width_;                 // labels, rounded up to whole vectors
  LargeVector<float> beliefs_;  // zero outside the region
  bool potts_ = false;
  std::vector<float> potentials_;  // [neighbour] if potts_, else [neighbour][its label][label]
};

}  // namespace mrf2d

#endif
