#include "estimators/scores.h"

#include <algorithm>
#include <unordered_map>

#include "estimators/site_law.h"
#include "solvers/probabilities.h"

namespace mrf2d {
namespace {

// Finds the distinct free neighbours that come before a site.
class EarlierNeighbours {
 public:
  explicit EarlierNeighbours(const Field& field) : field_(field) {
    for (const Index offset : field.lattice.offsets()) {
      if (offset > 0) lags_.push_back(offset);
    }
    keep_distinct(lags_);
    for (const Ghost& ghost : field.ghosts) sources_[ghost.site] = ghost.source;
  }

  // How far back those lie that are not across a periodic edge.
  Index reach() const { return lags_.empty() ? 0 : lags_.back(); }

  const std::vector<Index>& of(const Index site) {
    found_.clear();
    if (sources_.empty()) {
      for (const Index lag : lags_) {
        if (field_.is_free(site - lag)) found_.push_back(site - lag);
      }
      return found_;
    }
    for (const Index offset : field_.lattice.offsets()) {
      const auto ghost = sources_.find(site + offset);
      const Index other = ghost == sources_.end() ? site + offset : ghost->second;
      if (other < site && field_.is_free(other)) found_.push_back(other);
    }
    keep_distinct(found_);
    return found_;
  }

 private:
  static void keep_distinct(std::vector<Index>& values) {
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
  }

  const Field& field_;
  std::vector<Index> lags_;
  std::unordered_map<Index, Index> sources_;
  std::vector<Index> found_;
};

}  // namespace

std::vector<double> total_score(const Field& field, const Family& family,
                                const Potentials& potentials, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  const Conditional law(lattice, field.n_labels, potentials);
  const double* weights = potentials.pair_weights;
  const Index n_labels = field.n_labels;
  const double cost = 8 * law.cost();
  const Pieces pieces(lattice.n_pixels(), cost, Index(4 * double(family.n_parameters) / cost));
  return runtime.sum_pieces(pieces, family.n_parameters, [&](Index begin, Index end, double* sum) {
    Weights probabilities{};
    const auto add = [&](const Index a, const Index b, const int position, const double value) {
      if (a == n_labels || b == n_labels) return;
      const int parameter = family.table[a + n_labels * (b + n_labels * position)];
      if (parameter > 0) sum[parameter - 1] += unfused(value);
    };
    lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
      if (field.labels[site] == field.outside) return;
      site_probabilities(field, law, site, probabilities.data());
      for (Index k = 0; k < n_labels; ++k) {
        const double residual = double(k == field.labels[site]) - probabilities[k];
        int d = 0;
        for (const Link& link : lattice.links()) {
          add(k, field.labels[site + link.offset], link.position,
              residual * law.pair_weight(d++, site));
          add(field.labels[site - link.offset], k, link.position,
              residual * law.pair_weight(d++, site));
        }
        for (const int position : lattice.loops()) {
          add(k, k, position,
              residual * (weights == nullptr ? 1 : weights[pixel + position * lattice.n_pixels()]));
        }
      }
    });
  });
}

std::vector<double> score_covariance(const Observed& observed, const double* coefficients,
                                     const std::vector<int>& active, Runtime& runtime) {
  const Field& field = observed.field;
  const auto size = Index(active.size());
  EarlierNeighbours earlier(field);
  SiteLaw law(observed, coefficients, active);

  // Only as many scores are kept as the longest lag reaches back.
  Index kept = 1;
  while (kept <= earlier.reach()) kept *= 2;
  std::vector<double> recent(kept * size + 1);
  const auto score_of = [&](const Index site) { return &recent[(site & (kept - 1)) * size]; };
  std::vector<double> partners(size);
  std::vector<double> half(size * size);
  const double cost = 30 + 5 * double(observed.terms.most_gains()) +
                      0.3 * double(size * (size + field.lattice.n_neighbours()));
  field.lattice.for_pixels(0, field.lattice.n_pixels(), [&](const Index pixel, const Index site) {
    if (!field.is_free(site)) return;
    double* score = score_of(site);
    std::fill_n(score, size, 0);
    law.visit(site, pixel);
    law.add_score(1, score);

    for (Index p = 0; p < size; ++p) partners[p] = score[p] / 2;
    for (const Index other : earlier.of(site)) {
      if (site - other < kept) {
        add_multiple(partners.data(), 1, score_of(other), size);
      } else {
        law.visit(other, field.lattice.pixel_of(other));
        law.add_score(1, partners.data());
      }
    }
    for (Index p = 0; p < size; ++p) {
      if (score[p] != 0) add_multiple(&half[p * size], score[p], partners.data(), size);
    }
    runtime.spend(cost);
  });
  add_transpose(half, size);
  return half;
}

}  // namespace mrf2d
