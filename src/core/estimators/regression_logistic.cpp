// With two labels, a site's regressors are its gains with label 1 less those with label 0. They lie
// in batches, with a row of sites per coefficient.
#include <cmath>
#include <utility>

#include "estimators/products.h"
#include "estimators/regression.h"
#include "kernels/simd.h"

namespace mrf2d {
namespace {

using Row = std::array<double, batch_size>;

double dot(const double* x, const Row& y) {
  std::array<Pair, 4> sums{};
  for (Index i = 0; i < batch_size; i += 8) {
#pragma GCC unroll 4
    for (Index j = 0; j < 4; ++j)
      sums[j] += unfused(load<Pair>(x + i + 2 * j) * load<Pair>(&y[i + 2 * j]));
  }
  const Pair sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  return sum[0] + sum[1];
}

void add_cases(const std::vector<const double*>& rows, const Row& variances, const Index n_cases,
               Products& products) {
  for (Index i = 0; i < n_cases; ++i) {
    const double scale = std::sqrt(variances[i]);
    double* to = products.next();
    for (const double* row : rows) *to++ = scale * row[i];
  }
}

class Logistic final : public Regression {
 public:
  Logistic(Observed observed, Runtime& runtime)
      : observed_(std::move(observed)),
        cases_(find_cases(observed_, runtime)),
        n_batches_((Index(cases_.size()) + batch_size - 1) / batch_size),
        batch_length_(observed_.terms.size() * batch_size) {
    // Wide rows on a large lattice are made anew at each step, which is cheap beside their squares.
    if (observed_.terms.size() > 16 && n_batches_ * batch_length_ > Index{1} << 25U) return;
    kept_.resize(n_batches_ * batch_length_);
    runtime.for_pieces(Pieces(n_batches_, filling_cost(), 1), [&](Index begin, const Index end) {
      std::vector<Gain> gains(observed_.terms.most_gains());
      for (; begin < end; ++begin) fill(begin, gains.data(), kept_.data() + begin * batch_length_);
    });
  }

  Index n_cases() const override { return Index(cases_.size()); }

  Derivatives evaluate(const double* coefficients, const std::vector<int>& active,
                       const bool with_information, const Index thinning,
                       Runtime& runtime) const override {
    const auto size = Index(active.size());
    const Index n_products = with_information ? size * (size + 1) / 2 : 0;
    const bool is_wide = with_information && size > 16;
    const auto sum_piece = [&](const Index begin, const Index end, double* sums) {
      std::vector<double> made(kept_.empty() ? batch_length_ : 0);
      std::vector<Gain> gains(kept_.empty() ? observed_.terms.most_gains() : 0);
      std::vector<double> products(is_wide ? 0 : 8 * n_products);
      Products wide(is_wide ? size : 0);
      std::vector<const double*> rows(size);
      Row residuals{};
      Row variances{};
      for (Index batch = begin * thinning; batch < end * thinning; batch += thinning) {
        std::fill(made.begin(), made.end(), 0);
        if (kept_.empty()) fill(batch, gains.data(), made.data());
        const double* x = kept_.empty() ? made.data() : &kept_[batch * batch_length_];
        sums[0] += weigh(batch, x, coefficients, residuals, variances);
        for (Index a = 0; a < size; ++a) {
          rows[a] = x + active[a] * batch_size;
          sums[1 + a] += dot(rows[a], residuals);
        }
        if (is_wide) add_cases(rows, variances, length_of(batch), wide);
        if (products.empty()) continue;
        kernels().add_moments(variances.data(), rows.data(), int(size), products.data());
      }
      double* triangle = sums + 1 + size;
      for (std::size_t i = 0; i < products.size(); ++i) triangle[i / 8] += products[i];
      wide.finish([&](Index, Index, const double sum) { *triangle++ = sum; });
    };
    const double cost = 400 + 0.4 * double(batch_length_) +
                        (is_wide ? 4 : 12) * double(n_products) +
                        (kept_.empty() ? filling_cost() : 0);
    const std::vector<double> sums =
        runtime.sum_pieces(Pieces(n_batches_ / thinning, cost), 1 + size + n_products, sum_piece);

    auto next = sums.begin() + 1 + size;
    Derivatives result{sums[0], {sums.begin() + 1, next}, {}};
    if (with_information) result.information.resize(size * size);
    for (Index a = 0; a < size && with_information; ++a) {
      for (Index b = 0; b <= a; ++b) {
        result.information[a + size * b] = result.information[b + size * a] = *next++;
      }
    }
    return result;
  }

 private:
  double filling_cost() const {
    return batch_size * (5 + 2 * double(observed_.terms.most_gains()));
  }

  Index length_of(const Index batch) const {
    return std::min(batch_size, Index(cases_.size()) - batch * batch_size);
  }

  // Adds to zeros. The signs are turned so that every case stands for an observed 1.
  void fill(const Index batch, Gain* gains, double* x) const {
    const Case* cases = &cases_[batch * batch_size];
    for (Index i = 0, n = length_of(batch); i < n; ++i) {
      const Gain* last =
          observed_.terms.gains(observed_.field, cases[i].site, cases[i].pixel, gains);
      const int label = observed_.field.labels[cases[i].site];
      constexpr std::array<double, 2> signs{1, -1};
      for (const Gain* gain = gains; gain != last; ++gain) {
        x[gain->coefficient * batch_size + i] += signs[gain->label ^ label] * gain->value;
      }
    }
  }

  // Gives the batch's log-probability, and each case's residual and variance times its count.
  double weigh(const Index batch, const double* x, const double* coefficients, Row& residuals,
               Row& variances) const {
    Row logits{};
    Row tops{};
    Row totals{};
    std::array<double, 2 * batch_size> shares{};
    kernels().combine(x, batch_size, int(observed_.terms.size()), coefficients, 0, logits.data());
    std::copy(logits.begin(), logits.end(), shares.begin() + batch_size);
    kernels().normalise(shares.data(), 2, tops.data(), totals.data());

    const Case* cases = &cases_[batch * batch_size];
    double sum = 0;
    double product = 1;  // of at most 64 totals, none above 2
    for (Index i = 0, n = length_of(batch); i < n; ++i) {
      const double count = cases[i].count;
      residuals[i] = count * shares[i];
      variances[i] = residuals[i] * shares[batch_size + i];
      sum += unfused(count * (logits[i] - tops[i]));
      if (cases[i].count == 1) {
        product *= totals[i];
      } else {
        sum -= unfused(count * std::log(totals[i]));
      }
    }
    return sum - std::log(product);
  }

  Observed observed_;
  LargeVector<Case> cases_;
  Index n_batches_;
  Index batch_length_;
  LargeVector<double> kept_;
};

}  // namespace

std::unique_ptr<Regression> make_logistic(Observed observed, Runtime& runtime) {
  return std::make_unique<Logistic>(std::move(observed), runtime);
}

}  // namespace mrf2d
