// Site scores: the gradients of single log conditional probabilities in a family's parameters.
#ifndef MRF2D_CORE_SCORES_H
#define MRF2D_CORE_SCORES_H

#include <vector>

#include "model/conditional.h"
#include "model/family.h"

namespace mrf2d {

// Calls visit(parameter) for each term of the potential that `site` would have with label k.
template <class Visit>
void for_terms(const Field& field, const Family& family, const Index site, const Index k,
               Visit visit) {
  const Index n_labels = field.n_labels;
  const auto term = [&](const Index a, const Index b, const int position) {
    if (a == n_labels || b == n_labels) return;
    const int parameter = family.table[a + n_labels * (b + n_labels * position)];
    if (parameter > 0) visit(parameter - 1);
  };
  for (const Link& link : field.lattice.links()) {
    term(k, field.labels[site + link.offset], link.position);
    term(field.labels[site - link.offset], k, link.position);
  }
  for (const int position : field.lattice.loops()) term(k, k, position);
}

inline void add_transpose(std::vector<double>& square, const Index side) {
  for (Index i = 0; i < side; ++i) {
    for (Index j = 0; j <= i; ++j) {
      square[j + i * side] = square[i + j * side] += square[j + i * side];
    }
  }
}

// Adds `weight` times the score of `site`, whose labels have these `probabilities`, to `score`.
void add_score(const Field& field, const Family& family, Index site, const double* probabilities,
               double weight, double* score);

std::vector<double> total_score(const Field& field, const Family& family, const Conditional& law,
                                Runtime& runtime);

// The middle of the sandwich: the products of each site's score with its own and its neighbours'.
// Scores further apart are uncorrelated, since each has mean zero given all other sites.
std::vector<double> score_covariance(const Field& field, const Family& family,
                                     const Conditional& law, Runtime& runtime);

}  // namespace mrf2d

#endif
