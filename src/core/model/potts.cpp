#include "model/potts.h"

#include <algorithm>

namespace mrf2d {

std::optional<std::vector<double>> potts_strengths(const Conditional& law) {
  std::vector<double> strengths;
  for (int d = 0; d < law.n_neighbours(); d += 2) {
    const double equal = law.potential(d, 0, 0);
    const double unequal = law.potential(d, 0, std::min(1, law.n_labels() - 1));
    for (int b = 0; b < law.n_labels(); ++b) {
      for (int k = 0; k < law.n_labels(); ++k) {
        if (law.potential(d, b, k) != (k == b ? equal : unequal) ||
            law.potential(d + 1, b, k) != law.potential(d, b, k)) {
          return std::nullopt;
        }
      }
    }
    strengths.push_back(equal - unequal);
  }
  return strengths;
}

std::optional<std::vector<double>> attractions(const Conditional& law) {
  std::optional<std::vector<double>> strengths = potts_strengths(law);
  for (int link = 0; strengths && link < law.n_neighbours() / 2; ++link) {
    const WeightSummary weights = law.weight_summary(link);
    const double strength = (*strengths)[link];
    if (strength * weights.least < 0 || strength * weights.most < 0) return std::nullopt;
  }
  return strengths;
}

}  // namespace mrf2d
