// The log pseudo-likelihood as a multinomial regression, with equal neighbourhoods merged.
#ifndef MRF2D_CORE_REGRESSION_H
#define MRF2D_CORE_REGRESSION_H

#include <vector>

#include "lattice/field.h"
#include "model/family.h"

namespace mrf2d {

struct Derivatives {
  double value = 0;
  std::vector<double> gradient;
  std::vector<double> information;  // minus the Hessian; empty unless asked for
};

class Regression {
 public:
  Regression(Field field, const Family& family, Runtime& runtime);

  Derivatives evaluate(const double* parameters, bool with_information, Runtime& runtime) const;

 private:
  // One site, standing for `count` with the same label and neighbours.
  struct Case {
    Site site;
    std::uint32_t count;
  };

  Field field_;
  Family family_;
  std::vector<Case> cases_;
};

}  // namespace mrf2d

#endif
