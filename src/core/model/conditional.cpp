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
      pixel_alpha_(potentials.pixel_alpha),
      given_weights_(potentials.pair_weights),
      own_logs_(width_),
      log_rows_(row_at(n_neighbours_, 0)) {
  const auto theta = [&](const Index a, const Index b, const Index position) {
    return log_scale * potentials.theta[a + n_labels * (b + n_labels * position)];
  };
  const std::vector<Ghost> ghosts = is_weighted() ? lattice.ghosts() : std::vector<Ghost>();
  if (is_weighted()) pair_weights_.resize(n_neighbours_ / 2 * lattice.n_sites());
  double heaviest = 1;
  for (int d = 0; d < n_neighbours_; ++d) {
    const int position = lattice.links()[d / 2].position;
    if (is_weighted() && d % 2 == 0) heaviest = copy_weights(d / 2, ghosts);
    double widest = 0;
    for (int b = 0; b < n_labels; ++b) {
      double* row = &log_rows_[row_at(d, b)];
      for (int k = 0; k < n_labels; ++k) {
        row[k] = d % 2 == 0 ? theta(k, b, position) : theta(b, k, position);
      }
      widest = std::max(widest, lower_to_zero(row, n_labels));
    }
    spread_ += heaviest * widest / log_scale;
  }

  for (int k = 0; k < n_labels; ++k) {
    if (potentials.label_alpha != nullptr) own_logs_[k] = log_scale * potentials.label_alpha[k];
  }
  for (const int position : lattice.loops()) {
    for (int k = 0; k < n_labels; ++k) {
      (is_weighted() ? loop_logs_.emplace_back() : own_logs_[k]) += theta(k, k, position);
    }
  }
  const double own_spread = lower_to_zero(own_logs_.data(), n_labels) / log_scale;

  constexpr double safe_exponent = 600;
  has_products_ = !varies_by_pixel() && spread_ + own_spread < safe_exponent;
  if (!has_products_) return;
  const auto weight = [](const double log) { return log == 0 ? 1 : std::exp(log / log_scale); };
  own_weights_.resize(own_logs_.size());
  weight_rows_.resize(log_rows_.size());
  std::transform(own_logs_.begin(), own_logs_.end(), own_weights_.begin(), weight);
  std::transform(log_rows_.begin(), log_rows_.end(), weight_rows_.begin(), weight);
}

// Returns the largest in size.
double Conditional::copy_weights(const int link, const std::vector<Ghost>& ghosts) {
  const double* from = given_weights_ + lattice_->links()[link].position * lattice_->n_pixels();
  double* to = &pair_weights_[link * lattice_->n_sites()];
  double heaviest = 0;
  lattice_->for_pixels(0, lattice_->n_pixels(), [&](const Index pixel, const Index site) {
    to[site] = from[pixel];
    heaviest = std::max(heaviest, std::abs(from[pixel]));
  });
  for (const Ghost& ghost : ghosts) to[ghost.site] = to[ghost.source];
  return heaviest;
}

void Conditional::start_scaled(const Index site, double* out) const {
  std::copy_n(own_logs_.begin(), n_labels_, out);
  if (pixel_alpha_ == nullptr && loop_logs_.empty()) return;
  const Index pixel = lattice_->pixel_of(site);
  const Index n_pixels = lattice_->n_pixels();
  for (int k = 0; k < n_labels_ && pixel_alpha_ != nullptr; ++k) {
    out[k] += log_scale * pixel_alpha_[pixel + k * n_pixels];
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
