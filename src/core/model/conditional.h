// The law of one site given its neighbours. Kernels that work it out in bulk take their tables
// here.
#ifndef MRF2D_CORE_CONDITIONAL_H
#define MRF2D_CORE_CONDITIONAL_H

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "lattice/field.h"
#include "runtime/pair.h"
#include "runtime/random.h"

namespace mrf2d {

// A view of R's arrays.
struct Potentials {
  const double* theta = nullptr;         // labels x labels x positions
  const double* label_alpha = nullptr;   // one per label, or null
  const double* pixel_alpha = nullptr;   // pixels x labels, or null
  const double* pair_weights = nullptr;  // pixels x positions, or null for ones
};

using Weights = std::array<double, 256>;

// The label whose share of `total` holds the random `bits`.
inline Label pick(const double* weights, const int n_labels, const double total,
                  const std::uint32_t bits) {
  const double target = unit_interval(bits) * total;
  double sum = 0;
  int label = 0;
#pragma GCC unroll 3
  for (int k = 0; k < n_labels - 1; ++k) {
    sum += weights[k];
    label += static_cast<int>(sum < target);
  }
  return static_cast<Label>(label);
}

// Turns log-weights into weights whose largest is 1, and returns their sum.
double exponentiate(double* log_weights, int n_labels);

// The weights of the pairs along one link.
struct WeightSummary {
  double least = 1;
  double most = 1;
  double mean = 1;

  double heaviest() const { return std::max(-least, most); }
};

class Conditional {
 public:
  Conditional(const Lattice& lattice, int n_labels, const Potentials& potentials);

  // Arrays with an entry per pixel must outlive their use here; the others are copied.
  void set_potentials(const Potentials& potentials);
  // Keeps alpha and the pair weights, and so costs nothing per pixel.
  void set_theta(const double* theta);
  // Changes whenever a site's own log-weights or the pair weights may have.
  Index edition() const { return edition_; }

  int n_labels() const { return n_labels_; }
  int n_neighbours() const { return n_neighbours_; }
  bool is_weighted() const { return given_weights_ != nullptr; }
  // Whether own_log_weights() depend on the site.
  bool has_pixel_terms() const { return pixel_alpha_ != nullptr || !loop_logs_.empty(); }
  // Whether they are 0 for every label and site.
  bool treats_labels_alike() const { return !has_pixel_terms() && own_spread_ == 0; }
  bool varies_by_pixel() const { return pixel_alpha_ != nullptr || is_weighted(); }

  // The factor on potential(d, ., .) at `site`. It may be negative.
  double pair_weight(const int d, const Index site) const {
    if (!is_weighted()) return 1;
    const Index first_of_pair = d % 2 == 0 ? site : site + lattice_->offsets()[d];
    return pair_weights_[d / 2 * lattice_->n_sites() + first_of_pair];
  }

  // Those of neighbour 2 * link, by site. For a weighted law.
  const double* link_weights(const int link) const {
    return &pair_weights_[link * lattice_->n_sites()];
  }
  WeightSummary weight_summary(const int link) const {
    return is_weighted() ? summaries_[link] : WeightSummary{};
  }

  // The most by which the neighbours can move the log-odds of two labels.
  double spread() const { return spread_; }

  // Whether products of weights stay in the range of a double, so that multiply() may be used.
  bool has_products() const { return has_products_; }

  // Rough nanoseconds for one site.
  double cost() const {
    return 2 + 0.1 * n_neighbours_ * width_ + (has_products_ ? 0.5 : 4) * n_labels_;
  }

  // The potential of label k at a site when neighbour d has label b, less the largest over k.
  double potential(const int d, const int b, const int k) const {
    return log_rows_[row_at(d, b) + k] / log_scale;
  }

  // The log-weights that a site would have without neighbours. The largest is 0.
  void own_log_weights(Index site, double* out) const;

  // The same for at most `run` pixels of one column, as a row of `run` floats per label.
  static constexpr Index run = 256;
  void own_log_rows(Index pixel, Index length, float* rows) const;

  // The log-weights of `site`, whose neighbours' labels are at[offsets[d]]. The largest is 0.
  void log_weights(const Label* at, const Index* offsets, Index site, double* out) const;

  // Adds the neighbours' part of the log-weights to out[0], out[stride], ... K is as below.
  // For a law without pair weights.
  template <int K>
  void add_log_weights(const Label* at, const Index* offsets, double* out,
                       const Index stride) const {
    const int n_labels = K == 0 ? n_labels_ : K;
#pragma GCC unroll 2
    for (int k = 0; k < n_labels; k += 2) {
      constexpr double lowest = -1e290;  // so that some label keeps a finite weight
      const Pair sum = sum_scaled<K>(at, offsets, k);
      out[k * stride] += std::max(sum[0], lowest) / log_scale;
      if (k + 1 < n_labels) out[(k + 1) * stride] += std::max(sum[1], lowest) / log_scale;
    }
  }

  // Weights in proportion to the probabilities; returns their sum. K is n_labels(), or 0 for any.
  template <int K = 0>
  double weights(const Label* at, const Index* offsets, const Index site, double* out) const {
    if (!has_products_) {
      log_weights(at, offsets, site, out);
      return exponentiate(out, n_labels_);
    }
    multiply<K>(at, offsets, out);
    double total = out[0];
#pragma GCC unroll 3
    for (int k = 1; k < (K == 0 ? n_labels_ : K); ++k) total += out[k];
    return total;
  }

  template <int K = 0>
  Label draw(const Label* at, const Index* offsets, const Index site,
             const std::uint32_t bits) const {
    std::array<double, K == 0 ? 256 : K + 1> w;  // NOLINT(*-member-init): filled on the next line
    const double total = weights<K>(at, offsets, site, w.data());
    return pick(w.data(), K == 0 ? n_labels_ : K, total, bits);
  }

 private:
  // Logs are stored times this power of two, so that no sum of finite potentials overflows.
  static constexpr double log_scale = 0x1p-20;

  Index row_at(const int d, const int b) const { return (Index{d} * (n_labels_ + 1) + b) * width_; }
  void copy_weights();
  void sum_own_logs(const double* theta);
  void tabulate_products();
  void start_scaled(Index site, double* out) const;
  void finish_scaled(double* out) const;

  // The neighbours' scaled potentials for the labels k and k + 1.
  template <int K>
  Pair sum_scaled(const Label* at, const Index* offsets, const int k) const {
    const Index width = K == 0 ? width_ : (K + 1) / 2 * 2;
    const Index table = (K == 0 ? n_labels_ + 1 : K + 1) * width;
    Pair sum{};
    for (int d = 0; d < n_neighbours_; d += 2) {
      const double* rows = &log_rows_[d * table + k];
      sum += load<Pair>(rows + at[offsets[d]] * width) +
             load<Pair>(rows + table + at[offsets[d + 1]] * width);
    }
    return sum;
  }

  template <int K>
  void multiply(const Label* at, const Index* offsets, double* out) const {
    const Index width = K == 0 ? width_ : (K + 1) / 2 * 2;
    const Index table = (K == 0 ? n_labels_ + 1 : K + 1) * width;
    constexpr int pairs = K == 0 ? 1 : (K + 1) / 2;
    for (Index k = 0; k < width; k += Index{2} * pairs) {
      std::array<Pair, pairs> product{};
#pragma GCC unroll 2
      for (Index p = 0; p < pairs; ++p) product[p] = load<Pair>(&own_weights_[k + 2 * p]);
      const double* rows = weight_rows_.data() + k;
      for (int d = 0; d < n_neighbours_; d += 2, rows += 2 * table) {
        const double* ahead = rows + at[offsets[d]] * width;
        const double* behind = rows + table + at[offsets[d + 1]] * width;
#pragma GCC unroll 2
        for (Index p = 0; p < pairs; ++p) {
          product[p] *= load<Pair>(ahead + 2 * p) * load<Pair>(behind + 2 * p);
        }
      }
#pragma GCC unroll 2
      for (Index p = 0; p < pairs; ++p) store(out + k + 2 * p, unfused(product[p]));
    }
  }

  const Lattice* lattice_;
  int n_labels_;
  int n_neighbours_;
  int width_;  // n_labels_, rounded up to whole pairs
  Index edition_ = 0;
  std::vector<double> label_alpha_;
  const double* pixel_alpha_ = nullptr;
  const double* given_weights_ = nullptr;
  LargeVector<double> pair_weights_;      // [link][site]
  std::vector<WeightSummary> summaries_;  // [link]
  std::vector<Ghost> ghosts_;             // if weighted
  std::vector<double> loop_logs_;         // [loop][label], if weighted
  double spread_ = 0;
  double own_spread_ = 0;
  bool has_products_ = false;
  std::vector<double> own_logs_;
  std::vector<double> log_rows_;
  std::vector<double> own_weights_;
  std::vector<double> weight_rows_;
};

// Calls use(std::integral_constant<int, K>), where K is `n_labels` if that is small, else 0.
template <class Use>
void with_label_count(const int n_labels, Use use) {
  if (n_labels == 2) return use(std::integral_constant<int, 2>{});
  if (n_labels == 3) return use(std::integral_constant<int, 3>{});
  if (n_labels == 4) return use(std::integral_constant<int, 4>{});
  use(std::integral_constant<int, 0>{});
}

}  // namespace mrf2d

#endif
