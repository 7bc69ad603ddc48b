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
  if (law.is_weighted()) return std::nullopt;
  std::optional<std::vector<double>> strengths = potts_strengths(law);
  const auto repels = [](const double strength) { return strength < 0; };
  if (strengths && std::any_of(strengths->begin(), strengths->end(), repels)) strengths.reset();
  return strengths;
}

}  // namespace mrf2d
