#include "model/conditional.h"

#include <algorithm>
#include <cmath>

namespace mrf2d {
namespace {

// Subtracts the largest value, and returns the distance from it to the smallest.
double lower_to_zero(double* values, const int n) {
  double least = values[0];
  double most = values[0];
  for (int k = 1; k < n; ++k) {
    least = std::min(least, values[k]);
    most = std::max(most, values[k]);
  }
  for (int k = 0; k < n; ++k) values[k] -= most;
  return most - least;
}

WeightSummary summarise(const double* weights, const Index n) {
  const double last = weights[n - 1];
  Pair least = Pair{} + last;
  Pair most = least;
  Pair sum{n % 2 == 1 ? last : 0, 0};
  for (Index i = 0; i + 2 <= n; i += 2) {
    const Pair next = load<Pair>(weights + i);
    least = least < next ? least : next;
    most = most > next ? most : next;
    sum += next;
  }
  return {std::min(least[0], least[1]), std::max(most[0], most[1]), (sum[0] + sum[1]) / double(n)};
}

}  // namespace

double exponentiate(double* log_weights, const int n_labels) {
  lower_to_zero(log_weights, n_labels);
  double total = 0;
  for (int k = 0; k < n_labels; ++k) {
    log_weights[k] = std::exp(log_weights[k]);
    total += log_weights[k];
  }
  return total;
}

Conditional::Conditional(const Lattice& lattice, const int n_labels, const Potentials& potentials)
    : lattice_(&lattice),
      n_labels_(n_labels),
      n_neighbours_(lattice.n_neighbours()),
      width_((n_labels + 1) / 2 * 2),
      label_alpha_(n_labels),
      own_logs_(width_),
      log_rows_(row_at(n_neighbours_, 0)) {
  set_potentials(potentials);
}

void Conditional::set_potentials(const Potentials& potentials) {
  ++edition_;
  for (int k = 0; k < n_labels_; ++k) {
    label_alpha_[k] = potentials.label_alpha == nullptr ? 0 : potentials.label_alpha[k];
  }
  pixel_alpha_ = potentials.pixel_alpha;
  given_weights_ = potentials.pair_weights;
  if (is_weighted()) copy_weights();
  set_theta(potentials.theta);
}

void Conditional::set_theta(const double* theta) {
  const Index n_labels = n_labels_;
  spread_ = 0;
  for (int d = 0; d < n_neighbours_; ++d) {
    const double* slice = theta + n_labels * n_labels * lattice_->links()[d / 2].position;
    double widest = 0;
    for (int b = 0; b < n_labels; ++b) {
      double* row = &log_rows_[row_at(d, b)];
      for (int k = 0; k < n_labels; ++k) {
        row[k] = log_scale * slice[d % 2 == 0 ? k + n_labels * b : b + n_labels * k];
      }
      widest = std::max(widest, lower_to_zero(row, n_labels_));
    }
    spread_ += weight_summary(d / 2).heaviest() * widest / log_scale;
  }
  sum_own_logs(theta);
  constexpr double safe_exponent = 600;
  has_products_ = !varies_by_pixel() && spread_ + own_spread_ < safe_exponent;
  if (has_products_) tabulate_products();
}

// A position that pairs a pixel with itself acts as alpha does.
void Conditional::sum_own_logs(const double* theta) {
  if (!lattice_->loops().empty()) ++edition_;
  for (int k = 0; k < n_labels_; ++k) own_logs_[k] = log_scale * label_alpha_[k];
  loop_logs_.clear();
  for (const Index position : lattice_->loops()) {
    for (int k = 0; k < n_labels_; ++k) {
      (is_weighted() ? loop_logs_.emplace_back() : own_logs_[k]) +=
          log_scale * theta[k + n_labels_ * (k + n_labels_ * position)];
    }
  }
  own_spread_ = lower_to_zero(own_logs_.data(), n_labels_) / log_scale;
}

void Conditional::tabulate_products() {
  // Most families repeat one potential many times over.
  auto weight = [last = 0.0, known = 1.0](const double log) mutable {
    if (log == 0) return 1.0;
    if (log != last) known = std::exp((last = log) / log_scale);
    return known;
  };
  own_weights_.resize(own_logs_.size());
  weight_rows_.resize(log_rows_.size());
  std::transform(own_logs_.begin(), own_logs_.end(), own_weights_.begin(), weight);
  std::transform(log_rows_.begin(), log_rows_.end(), weight_rows_.begin(), weight);
}

void Conditional::copy_weights() {
  const Index n_pixels = lattice_->n_pixels();
  if (pair_weights_.empty()) ghosts_ = lattice_->ghosts();
  pair_weights_.resize(n_neighbours_ / 2 * lattice_->n_sites());
  summaries_.clear();
  for (const Link& link : lattice_->links()) {
    const double* from = given_weights_ + link.position * n_pixels;
    double* to = &pair_weights_[summaries_.size() * lattice_->n_sites()];
    lattice_->for_runs(0, n_pixels, [&](const Index pixel, const Index site, const Index length) {
      std::copy_n(from + pixel, length, to + site);
    });
    for (const Ghost& ghost : ghosts_) to[ghost.site] = to[ghost.source];
    summaries_.push_back(summarise(from, n_pixels));
  }
}

void Conditional::start_scaled(const Index site, double* out) const {
  if (!has_pixel_terms()) return static_cast<void>(std::copy_n(own_logs_.begin(), n_labels_, out));
  const Index pixel = lattice_->pixel_of(site);
  const Index n_pixels = lattice_->n_pixels();
  for (int k = 0; k < n_labels_; ++k) {
    const double alpha = pixel_alpha_ == nullptr ? 0 : pixel_alpha_[pixel + k * n_pixels];
    out[k] = own_logs_[k] + log_scale * alpha;
  }
  for (std::size_t loop = 0; loop * n_labels_ < loop_logs_.size(); ++loop) {
    const double weight = given_weights_[pixel + lattice_->loops()[loop] * n_pixels];
    add_multiple(out, weight, &loop_logs_[loop * n_labels_], n_labels_);
  }
}

void Conditional::finish_scaled(double* out) const {
  lower_to_zero(out, n_labels_);
  for (int k = 0; k < n_labels_; ++k) out[k] /= log_scale;
}

void Conditional::own_log_weights(const Index site, double* out) const {
  start_scaled(site, out);
  finish_scaled(out);
}

void Conditional::own_log_rows(const Index pixel, const Index length, float* rows) const {
  if (pixel_alpha_ == nullptr || !loop_logs_.empty()) {
    Weights logs{};
    for (Index i = 0, site = lattice_->site_of(pixel); i < length; ++i) {
      own_log_weights(site + i, logs.data());
      for (int k = 0; k < n_labels_; ++k) rows[k * run + i] = float(logs[k]);
    }
    return;
  }
  const auto for_logs = [&](const auto use) {
    for (Index k = 0; k < n_labels_; ++k) {
      const double* alpha = pixel_alpha_ + k * lattice_->n_pixels() + pixel;
      const double shared = own_logs_[k] / log_scale;
#ifdef _OPENMP
#pragma omp simd
#endif
      for (Index i = 0; i < length; ++i) use(k, i, alpha[i] + shared);
    }
  };
  std::array<double, run> top;  // NOLINT(*-member-init): filled on the next line
  std::fill_n(top.begin(), length, -HUGE_VAL);
  for_logs(
      [&top](Index, const Index i, const double log) { top[i] = top[i] > log ? top[i] : log; });
  // Past the range of a float, a log becomes minus infinity, whose weight is 0.
  for_logs([&top, rows](const Index k, const Index i, const double log) {
    rows[k * run + i] = float(log - top[i]);
  });
}

void Conditional::log_weights(const Label* at, const Index* offsets, const Index site,
                              double* out) const {
  start_scaled(site, out);
  if (is_weighted()) {
    for (int d = 0; d < n_neighbours_; ++d) {
      add_multiple(out, pair_weight(d, site), &log_rows_[row_at(d, at[offsets[d]])], n_labels_);
    }
    return finish_scaled(out);
  }
  for (int k = 0; k < n_labels_; k += 2) {
    const Pair sum = sum_scaled<0>(at, offsets, k);
    out[k] += sum[0];
    if (k + 1 < n_labels_) out[k + 1] += sum[1];
  }
  finish_scaled(out);
}

}  // namespace mrf2d
