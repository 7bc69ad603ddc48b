// One site's conditional law, worked out from the gains of a model's terms.
#ifndef MRF2D_CORE_SITE_LAW_H
#define MRF2D_CORE_SITE_LAW_H

#include <algorithm>
#include <cmath>
#include <vector>

#include "terms/terms.h"

namespace mrf2d {

class SiteLaw {
 public:
  // `active` lists the coefficients whose slopes are wanted. `observed` and `coefficients` must
  // outlive this.
  SiteLaw(const Observed& observed, const double* coefficients, const std::vector<int>& active)
      : observed_(observed),
        coefficients_(coefficients),
        place_(observed.terms.size(), -1),
        gains_(observed.terms.most_gains()),
        probabilities_(observed.field.n_labels) {
    for (std::size_t a = 0; a < active.size(); ++a) place_[active[a]] = int(a);
  }

  // Moves to a site in the region.
  void visit(const Index site, const Index pixel) {
    const Gain* last = observed_.terms.gains(observed_.field, site, pixel, gains_.data());
    double* logs = probabilities_.data();
    std::fill(probabilities_.begin(), probabilities_.end(), 0);
    Gain* kept = gains_.data();
    for (const Gain* next = gains_.data(); next != last; ++next) {
      const Gain gain = *next;
      logs[gain.label] += unfused(coefficients_[gain.coefficient] * gain.value);
      const int place = place_[gain.coefficient];
      *kept = {gain.label, place, gain.value};
      kept += int(place >= 0) & int(gain.value != 0);
    }
    end_ = kept;
    label_ = observed_.field.labels[site];
    normalise();
  }

  // The gains of the active coefficients, which they number by their place among those.
  const Gain* begin() const { return gains_.data(); }
  const Gain* end() const { return end_; }

  double probability(const int k) const { return probabilities_[k]; }
  double log_probability() const { return own_log_ - std::log(total_); }

  // Adds `weight` times the gradient of log_probability() to `score`.
  void add_score(const double weight, double* score) const {
    for (const Gain& gain : *this) {
      const double residual = double(gain.label == label_) - probabilities_[gain.label];
      score[gain.coefficient] += unfused(weight * residual * gain.value);
    }
  }

 private:
  void normalise() {
    const double top = *std::max_element(probabilities_.begin(), probabilities_.end());
    const double untouched = top > 0 ? std::exp(-top) : 1;  // most labels of a Potts model
    own_log_ = probabilities_[label_] - top;
    double total = 0;
    for (double& weight : probabilities_) {
      weight = weight == 0 ? untouched : weight == top ? 1 : std::exp(weight - top);
      total += weight;
    }
    const double share = 1 / total;
    for (double& weight : probabilities_) weight *= share;
    total_ = total;
  }

  const Observed& observed_;
  const double* coefficients_;
  std::vector<int> place_;
  std::vector<Gain> gains_;
  const Gain* end_ = nullptr;
  std::vector<double> probabilities_;
  int label_ = 0;
  double own_log_ = 0;
  double total_ = 1;
};

inline void add_transpose(std::vector<double>& square, const Index side) {
  for (Index i = 0; i < side; ++i) {
    for (Index j = 0; j <= i; ++j) {
      square[j + i * side] = square[i + j * side] += square[j + i * side];
    }
  }
}

}  // namespace mrf2d

#endif
