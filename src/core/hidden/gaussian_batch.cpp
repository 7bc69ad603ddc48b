#include "hidden/gaussian_batch.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "hidden/normal_density.h"

namespace mrf2d {
namespace {

Pair load_pair(const double* from) { return load<Pair>(from); }
Pair larger(const Pair a, const Pair b) { return a > b ? a : b; }

}  // namespace

Observations::Observations(const HiddenField& hidden, const Image& image)
    : n_channels(static_cast<int>(image.channels.size())),
      n_terms(image.n_terms),
      stride(Index(hidden.sites().size()) + batch_size),
      values(stride * (n_channels + n_terms)) {
  const Index n_sites = stride - batch_size;
  for (int c = 0; c < n_channels; ++c) zeros.push_back(-image.centres[c] / image.scales[c]);
  Index row = 0;
  hidden.for_region(3.0 * (n_channels + n_terms), [&](const Index pixel, const Index i) {
    for (int c = 0; c < n_channels; ++c) {
      values[i + c * stride] = (image.channels[c][pixel] - image.centres[c]) / image.scales[c];
    }
    for (int t = 0; t < n_terms; ++t) {
      values[i + (n_channels + t) * stride] = image.design[row + t * n_sites];
    }
    ++row;
  });
}

GaussianBatch::GaussianBatch(const Observations& data, const Mixture& mixture, const bool learns,
                             Shading* shading)
    : Batch(mixture.n_classes),
      data_(data),
      mixture_(mixture),
      learns_(learns),
      shading_(shading),
      kernels_(kernels()),
      detrended_(data.n_channels * batch_size),
      residuals_(detrended_.size()),
      variables_(1 + data.n_channels + data.n_terms) {}

void GaussianBatch::load(const Index first, const Index size) {
  first_ = first;
  size_ = size;
  counted_.fill(1);
  std::fill(counted_.begin() + size, counted_.end(), 0);
  const int n_channels = data_.n_channels;
  for (int c = 0; c < n_channels; ++c) {
    double* to = &detrended_[c * batch_size];
    std::copy_n(data_.column(c) + first, batch_size, to);
    if (data_.n_terms == 0) continue;
    kernels_.combine(data_.column(n_channels) + first, data_.stride, data_.n_terms,
                     &mixture_.trend[Index{c} * data_.n_terms], 0, scratch_.data());
    for (Index i = 0; i < batch_size; ++i) to[i] -= scratch_[i];
  }

  for (int k = 0; k < mixture_.n_classes; ++k) find_densities(k);
  if (std::isfinite(mixture_.outlier_below)) set_outliers_aside();
}

void GaussianBatch::find_densities(const int k) {
  const Index n = data_.n_channels;
  const Normal normal{n, &mixture_.means[n * k], &mixture_.whiteners[n * n * k],
                      mixture_.log_peaks[k] + mixture_.site_terms[k]};
  normal.log_densities(kernels_, detrended_.data(), scratch_.data(), row(k));
}

void GaussianBatch::find_residuals(const int k) {
  constexpr double one = 1;
  for (Index c = 0; c < data_.n_channels; ++c) {
    const double mean = mixture_.means[c + Index{data_.n_channels} * k];
    kernels_.combine(&detrended_[c * batch_size], 0, 1, &one, -mean, &residuals_[c * batch_size]);
  }
}

// An outlier leans a little to its likeliest class, and otherwise follows its neighbours.
void GaussianBatch::set_outliers_aside() {
  const double outlier_below = mixture_.outlier_below;
  const double* rows = row(0);
  const Index end = mixture_.n_classes * batch_size;
  constexpr Index group = 4;  // pairs whose maxima are found side by side
  for (Index first = 0; first < size_; first += 2 * group) {
    std::array<Pair, group> tops;  // NOLINT(*-member-init): written before it is read
#pragma GCC unroll 4
    for (Index j = 0; j < group; ++j) tops[j] = load_pair(rows + first + 2 * j);
    for (Index at = first + batch_size; at < end; at += batch_size) {
#pragma GCC unroll 4
      for (Index j = 0; j < group; ++j) tops[j] = larger(load_pair(rows + at + 2 * j), tops[j]);
    }
    const Pair depth = larger(larger(-tops[0], -tops[1]), larger(-tops[2], -tops[3]));
    if (-std::max(depth[0], depth[1]) < outlier_below) set_aside_among(first, first + 2 * group);
  }
}

void GaussianBatch::set_aside_among(const Index begin, const Index end) {
  for (Index i = begin; i < end; ++i) {
    const double top = row(best_class(i))[i];
    if (top >= mixture_.outlier_below) continue;
    counted_[i] = 0;
    for (int k = 0; k < mixture_.n_classes; ++k) {
      row(k)[i] = mixture_.outlier_below - (row(k)[i] == top ? 0 : 1);
    }
  }
}

void GaussianBatch::add_moments() {
  if (!learns_) return;
  const Index per_class = 8 * n_moments(data_);
  sums_.resize(per_class * mixture_.n_classes);
  variables_[0] = counted_.data();
  for (int j = 0; j < data_.n_channels + data_.n_terms; ++j) {
    variables_[j + 1] =
        j < data_.n_channels ? &residuals_[j * batch_size] : data_.column(j) + first_;
  }
  for (int k = 0; k < mixture_.n_classes; ++k) {
    find_residuals(k);
    const double* probabilities = row(k);
#pragma GCC unroll 4
    for (Index i = 0; i < batch_size; i += 2) {
      store(&scratch_[i], load_pair(probabilities + i) * load_pair(&counted_[i]));
    }
    kernels_.add_moments(scratch_.data(), variables_.data(), static_cast<int>(variables_.size()),
                         &sums_[k * per_class]);
    if (shading_ != nullptr) add_pull(k);
  }
  for (Index i = 0; i < size_ && shading_ != nullptr; ++i) {
    shading_->report(first_ + i, std::exchange(pulls_[i], 0), std::exchange(weights_[i], 0));
  }
}

// Regresses the residuals on the class's mean, seen from zero. The scratch row has the weights.
void GaussianBatch::add_pull(const int k) {
  const Index n_channels = data_.n_channels;
  std::array<double, batch_size> white;  // NOLINT(*-member-init): written before it is read
  for (Index c = 0; c < n_channels; ++c) {
    const double* whitener = &mixture_.whiteners[n_channels * (c + n_channels * k)];
    double mean = 0;
    for (Index j = 0; j <= c; ++j) {
      mean += unfused(whitener[j] * (mixture_.means[j + n_channels * k] - data_.zeros[j]));
    }
    kernels_.combine(residuals_.data(), batch_size, int(c + 1), whitener, 0, white.data());
    for (Index i = 0; i < batch_size; i += 2) {
      const Pair part = mean * load_pair(&scratch_[i]);
      store(&pulls_[i], load_pair(&pulls_[i]) + unfused(part * load_pair(&white[i])));
      store(&weights_[i], load_pair(&weights_[i]) + unfused(part * mean));
    }
  }
}

void GaussianBatch::write_moments(double* out) const {
  for (std::size_t i = 0; i < sums_.size(); ++i) out[i / 8] += sums_[i];
}

}  // namespace mrf2d
