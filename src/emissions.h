// Emissions as R sees them: each is read from a list, and gives its parameters back as one.
#ifndef MRF2D_EMISSIONS_H
#define MRF2D_EMISSIONS_H

#include <memory>

#include "bridge.h"
#include "hidden/hidden_field.h"

namespace mrf2d {

class BoundEmission : public Emission {
 public:
  virtual Rcpp::List parameters() const { return {}; }

  // Draws the parameters given the moments of drawn labels, with R's generator, and returns those
  // worth a trace. take_average() then sets them to the mean of the draws that were `kept`.
  virtual std::vector<double> draw(const Moments& /*moments*/, bool /*kept*/) { return {}; }
  virtual void take_average() {}
};

// Each points into its list, which the R function of the same name makes.
using MakeEmission = std::unique_ptr<BoundEmission>(const Rcpp::List&, const HiddenField&);
MakeEmission gaussian_emission, given_emission;

}  // namespace mrf2d

#endif
