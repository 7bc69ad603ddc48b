#include "inference/scores.h"

#include <algorithm>

#include "inference/probabilities.h"

namespace mrf2d {

void add_score(const Field& field, const Family& family, const Index site,
               const double* probabilities, const double weight, double* score) {
  for (int k = 0; k < field.n_labels; ++k) {
    const double residual = weight * (double(k == field.labels[site]) - probabilities[k]);
    for_terms(field, family, site, k, [&](const int parameter) { score[parameter] += residual; });
  }
}

std::vector<double> total_score(const Field& field, const Family& family, const Conditional& law,
                                Runtime& runtime) {
  const double cost = 8 * law.cost();
  const Pieces pieces(field.lattice.n_pixels(), cost,
                      Index(4 * double(family.n_parameters) / cost));
  return runtime.sum_pieces(pieces, family.n_parameters, [&](Index begin, Index end, double* sum) {
    Weights probabilities{};
    field.lattice.for_pixels(begin, end, [&](Index, const Index site) {
      if (field.labels[site] == field.outside) return;
      site_probabilities(field, law, site, probabilities.data());
      add_score(field, family, site, probabilities.data(), 1, sum);
    });
  });
}

std::vector<double> score_covariance(const Field& field, const Family& family,
                                     const Conditional& law, Runtime& runtime) {
  const Index size = family.n_parameters;
  std::vector<Index> lags;
  for (const Index offset : field.lattice.offsets()) {
    if (offset > 0) lags.push_back(offset);
  }
  std::sort(lags.begin(), lags.end());
  lags.erase(std::unique(lags.begin(), lags.end()), lags.end());

  // Only as many scores are kept as the longest lag reaches back.
  const Index kept = lags.empty() ? 1 : lags.back() + 1;
  std::vector<double> recent(kept * size + 1);
  std::vector<double> partners(size);
  std::vector<double> half(size * size);
  Weights probabilities{};
  field.lattice.for_pixels(0, field.lattice.n_pixels(), [&](Index, const Index site) {
    if (field.labels[site] == field.outside) return;
    double* score = &recent[site % kept * size];
    std::fill_n(score, size, 0);
    site_probabilities(field, law, site, probabilities.data());
    add_score(field, family, site, probabilities.data(), 1, score);

    for (Index p = 0; p < size; ++p) partners[p] = score[p] / 2;
    for (const Index lag : lags) {
      if (field.labels[site - lag] == field.outside) continue;
      add_multiple(partners.data(), 1, &recent[(site - lag) % kept * size], size);
    }
    for (Index p = 0; p < size; ++p) {
      if (score[p] != 0) add_multiple(&half[p * size], score[p], partners.data(), size);
    }
    runtime.spend(8 * law.cost() + 0.3 * double(size * (size + Index(lags.size()))));
  });
  add_transpose(half, size);
  return half;
}

}  // namespace mrf2d
