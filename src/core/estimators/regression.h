// The log pseudo-likelihood of one field as a regression, with equal neighbourhoods merged.
#ifndef MRF2D_CORE_REGRESSION_H
#define MRF2D_CORE_REGRESSION_H

#include <memory>
#include <vector>

#include "terms/terms.h"

namespace mrf2d {

// In some of the coefficients.
struct Derivatives {
  double value = 0;
  std::vector<double> gradient;
  std::vector<double> information;  // minus the Hessian; empty unless asked for
};

// One free site, standing for `count` with the same label and gains.
struct Case {
  Site site;
  std::uint32_t pixel;
  std::uint32_t count;
};

class Regression {
 public:
  virtual ~Regression() = default;

  virtual Index n_cases() const = 0;

  // Over about one case in `thinning`.
  virtual Derivatives evaluate(const double* coefficients, const std::vector<int>& active,
                               bool with_information, Index thinning, Runtime& runtime) const = 0;
};

LargeVector<Case> find_cases(const Observed& observed, Runtime& runtime);

// Dense and vectorised, for two labels.
std::unique_ptr<Regression> make_logistic(Observed observed, Runtime& runtime);

// Sparse, for any number.
std::unique_ptr<Regression> make_multinomial(Observed observed, Runtime& runtime);

}  // namespace mrf2d

#endif
