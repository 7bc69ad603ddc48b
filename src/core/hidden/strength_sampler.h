// Draws the strength of a Potts prior given the labels. Its normalising constant is found by path
// sampling on the field's own region, at those knots of a fine grid that the draws come near.
#ifndef MRF2D_CORE_STRENGTH_SAMPLER_H
#define MRF2D_CORE_STRENGTH_SAMPLER_H

#include <map>

#include "hidden/hidden_field.h"
#include "samplers/chain.h"

namespace mrf2d {

class StrengthSampler {
 public:
  // The law of `hidden` gives each unequal pair -1. The prior is uniform from 0 to `strongest`.
  StrengthSampler(const HiddenField& hidden, double strongest, std::uint64_t seed);

  // From the field's present strength and labels, of whose pairs this share is equal.
  double draw(double agreement);

 private:
  double expected_at(Index knot);
  double log_constant_gain(double from, double to);

  const HiddenField& hidden_;
  double strongest_;
  Random random_;
  Chain prior_;
  double pairs_;                      // their summed weights
  double spacing_;                    // of the knots
  std::map<Index, double> expected_;  // the prior's weight of equal pairs, by knot
};

}  // namespace mrf2d

#endif
