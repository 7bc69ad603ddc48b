// Where the neighbours' labels have few patterns, what depends on them can be tabulated. A pattern
// is a number with a digit per neighbour, the first highest, in base n_labels + 1.
#ifndef MRF2D_CORE_PATTERNS_H
#define MRF2D_CORE_PATTERNS_H

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "model/conditional.h"

namespace mrf2d {

inline double count_patterns(const Conditional& law) {
  return std::pow(law.n_labels() + 1, law.n_neighbours());
}

// Whether a table repays its making over `n_sites`. If so, a pattern and a label fit 16 bits.
inline bool has_few_patterns(const Conditional& law, const Index n_sites) {
  return law.n_labels() <= 4 && !law.varies_by_pixel() &&
         count_patterns(law) <= std::min(8192.0, double(n_sites) / 4);
}

// Calls visit(weights, their total) for each pattern in turn.
template <class Visit>
void for_patterns(const Conditional& law, Visit visit) {
  std::vector<Label> pattern(law.n_neighbours());
  std::vector<Index> in_turn(pattern.size());
  std::iota(in_turn.begin(), in_turn.end(), 0);
  Weights weights{};
  with_label_count(law.n_labels(), [&](auto k) {
    for (bool more = true; more;) {
      visit(weights,
            law.weights<decltype(k)::value>(pattern.data(), in_turn.data(), 0, weights.data()));
      int d = law.n_neighbours() - 1;
      for (; d >= 0 && pattern[d]++ == law.n_labels(); --d) pattern[d] = 0;
      more = d >= 0;
    }
  });
}

}  // namespace mrf2d

#endif
