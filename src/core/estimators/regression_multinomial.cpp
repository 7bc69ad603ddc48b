#include <cmath>
#include <utility>

#include "estimators/products.h"
#include "estimators/regression.h"
#include "estimators/site_law.h"

namespace mrf2d {
namespace {

// A vector with few non-zero entries.
class Sparse {
 public:
  explicit Sparse(const Index size)
      : size_(size), values_(size), packed_(size), seen_(size), used_(size + 1) {}

  void add(const int at, const double value) {
    used_[n_used_] = at;
    n_used_ += 1 - std::exchange(seen_[at], 1);
    values_[at] += value;
  }

  // Adds half of factor x x' to `square`, such that adding its transpose completes it. Empties x.
  void flush_square(const double factor, double* square) {
    for (Index i = 0, n = std::exchange(n_used_, 0); i < n; ++i) {
      const int at = used_[i];
      seen_[at] = 0;
      packed_[i] = std::exchange(values_[at], 0);
      double* column = square + at * size_;
      const double scaled = factor * packed_[i];
      for (Index j = 0; j < i; ++j) column[used_[j]] += unfused(scaled * packed_[j]);
      column[at] += unfused(scaled * packed_[i] / 2);
    }
  }

 private:
  Index size_;
  std::vector<double> values_;
  std::vector<double> packed_;
  std::vector<int> seen_;
  std::vector<int> used_;
  Index n_used_ = 0;
};

// The covariance of a site's gains under its law.
class Curvature {
 public:
  Curvature(const Observed& observed, const Index size)
      : gains_(size),
        mean_(size),
        last_of_(observed.field.n_labels, -1),
        previous_(observed.terms.most_gains()) {}

  void add(const SiteLaw& law, const double count, double* half) {
    const Gain* gains = law.begin();
    const auto n_gains = int(law.end() - gains);
    for (int i = 0; i < n_gains; ++i) {
      previous_[i] = std::exchange(last_of_[gains[i].label], i);
      mean_.add(gains[i].coefficient, unfused(law.probability(gains[i].label) * gains[i].value));
    }
    mean_.flush_square(-count, half);
    for (int k = 0; k < int(last_of_.size()); ++k) {
      if (last_of_[k] < 0) continue;
      for (int i = std::exchange(last_of_[k], -1); i >= 0; i = previous_[i]) {
        gains_.add(gains[i].coefficient, gains[i].value);
      }
      gains_.flush_square(count * law.probability(k), half);
    }
  }

 private:
  Sparse gains_;
  Sparse mean_;
  std::vector<int> last_of_;  // with previous_, a list of each label's gains
  std::vector<int> previous_;
};

// The same where most coefficients gain at each site, as a sum of squares: in turn, each label's
// gains less the mean of those before it.
class DenseCurvature {
 public:
  DenseCurvature(const Index n_labels, const Index size)
      : n_labels_(n_labels), size_(size), gains_(n_labels * size), products_(size) {}

  void add(const SiteLaw& law, const double count) {
    std::fill(gains_.begin(), gains_.end(), 0);
    for (const Gain& gain : law) gains_[gain.label * size_ + gain.coefficient] += gain.value;
    double* mean = gains_.data();
    double mass = law.probability(0);
    for (int k = 1; k < n_labels_; ++k) {
      const double p = law.probability(k);
      const double share = p > 0 ? p / (mass + p) : 0;
      const double scale = std::sqrt(count * mass * share);
      const double* own = mean + k * size_;
      double* to = products_.next();
#ifdef _OPENMP
#pragma omp simd
#endif
      for (Index a = 0; a < size_; ++a) to[a] = own[a] - mean[a];
      add_multiple(mean, share, to, size_);
#ifdef _OPENMP
#pragma omp simd
#endif
      for (Index a = 0; a < size_; ++a) to[a] *= scale;
      mass += p;
    }
  }

  void finish(double* half) {
    products_.finish([&](const Index a, const Index b, const double sum) {
      half[a * size_ + b] += a == b ? sum / 2 : sum;
    });
  }

 private:
  Index n_labels_;
  Index size_;
  std::vector<double> gains_;  // [label][coefficient]
  Products products_;
};

class Multinomial final : public Regression {
 public:
  Multinomial(Observed observed, Runtime& runtime)
      : observed_(std::move(observed)), cases_(find_cases(observed_, runtime)) {}

  Index n_cases() const override { return Index(cases_.size()); }

  Derivatives evaluate(const double* coefficients, const std::vector<int>& active,
                       const bool with_information, const Index thinning,
                       Runtime& runtime) const override {
    const auto size = Index(active.size());
    const int n_labels = observed_.field.n_labels;
    const auto gains = double(observed_.terms.most_gains());
    const double touched = std::min(double(size), gains);
    const double sparse_cost = touched * touched / 2 + 6 * gains;
    const double dense_cost = (n_labels - 1) * (8 + Products::cost(size));
    const bool is_dense = with_information && dense_cost < sparse_cost;
    const bool is_sparse = with_information && !is_dense;
    const auto sum_piece = [&](const Index begin, const Index end, double* sums) {
      SiteLaw law(observed_, coefficients, active);
      Curvature sparse(observed_, is_sparse ? size : 0);
      DenseCurvature dense(n_labels, is_dense ? size : 0);
      for (Index i = begin * thinning; i < end * thinning; i += thinning) {
        const double count = cases_[i].count;
        law.visit(cases_[i].site, cases_[i].pixel);
        sums[0] += unfused(count * law.log_probability());
        law.add_score(count, sums + 1);
        if (is_sparse) sparse.add(law, count, sums + 1 + size);
        if (is_dense) dense.add(law, count);
      }
      dense.finish(sums + 1 + size);
    };

    const double cost =
        20 + 5 * (gains + n_labels) + (with_information ? std::min(dense_cost, sparse_cost) : 0);
    const Index n_sums = 1 + size + (with_information ? size * size : 0);
    const double set_up = 4 * double(n_sums + observed_.terms.size());
    const Pieces pieces(n_cases() / thinning, cost, Index(set_up / cost));
    const std::vector<double> sums = runtime.sum_pieces(pieces, n_sums, sum_piece);

    const auto gradient = sums.begin() + 1;
    Derivatives result{sums[0], {gradient, gradient + size}, {gradient + size, sums.end()}};
    if (with_information) add_transpose(result.information, size);
    return result;
  }

 private:
  Observed observed_;
  LargeVector<Case> cases_;
};

}  // namespace

std::unique_ptr<Regression> make_multinomial(Observed observed, Runtime& runtime) {
  return std::make_unique<Multinomial>(std::move(observed), runtime);
}

}  // namespace mrf2d
