#include "hidden/gaussian_batch.h"

#include <algorithm>
#include <cmath>

namespace mrf2d {

Observations::Observations(const HiddenField& hidden, const Image& image)
    : n_channels(static_cast<int>(image.channels.size())),
      n_terms(image.n_terms),
      stride(Index(hidden.sites().size()) + batch_size),
      values(stride * (n_channels + n_terms)) {
  const Index n_sites = stride - batch_size;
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

GaussianBatch::GaussianBatch(const Observations& data, const Mixture& mixture)
    : Batch(mixture.n_classes),
      data_(data),
      mixture_(mixture),
      kernels_(kernels()),
      detrended_(data.n_channels * batch_size),
      residuals_(detrended_.size()),
      variables_(1 + data.n_channels + data.n_terms) {}

void GaussianBatch::load(const Index first, const Index size) {
  first_ = first;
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

  for (int k = 0; k < mixture_.n_classes; ++k) {
    find_residuals(k);
    kernels_.combine(nullptr, 0, 0, nullptr, mixture_.log_peaks[k], row(k));
    for (int c = 0; c < n_channels; ++c) {
      const double* whitener = &mixture_.whiteners[Index{n_channels} * (c + n_channels * k)];
      kernels_.combine(residuals_.data(), batch_size, c + 1, whitener, 0, scratch_.data());
      kernels_.subtract_square(scratch_.data(), row(k));
    }
  }
  if (std::isfinite(mixture_.wild_below)) tame_wild_pixels();
}

void GaussianBatch::find_residuals(const int k) {
  constexpr double one = 1;
  for (Index c = 0; c < data_.n_channels; ++c) {
    const double mean = mixture_.means[c + Index{data_.n_channels} * k];
    kernels_.combine(&detrended_[c * batch_size], 0, 1, &one, -mean, &residuals_[c * batch_size]);
  }
}

// A wild pixel leans a little to its likeliest class, and otherwise follows its neighbours.
void GaussianBatch::tame_wild_pixels() {
  std::copy_n(row(0), batch_size, likeliest_.begin());
  for (int k = 1; k < mixture_.n_classes; ++k) {
    std::copy_n(row(k), batch_size, scratch_.begin());
    for (Index i = 0; i < batch_size; ++i) likeliest_[i] = std::max(likeliest_[i], scratch_[i]);
  }
  for (Index i = 0; i < batch_size; ++i) {
    if (likeliest_[i] >= mixture_.wild_below) continue;
    counted_[i] = 0;
    for (int k = 0; k < mixture_.n_classes; ++k) {
      row(k)[i] = mixture_.wild_below - (row(k)[i] == likeliest_[i] ? 0 : 1);
    }
  }
}

void GaussianBatch::add_moments() {
  const Index per_class = 8 * n_moments(data_);
  sums_.resize(per_class * mixture_.n_classes);
  variables_[0] = counted_.data();
  for (int j = 0; j < data_.n_channels + data_.n_terms; ++j) {
    variables_[j + 1] =
        j < data_.n_channels ? &residuals_[j * batch_size] : data_.column(j) + first_;
  }
  for (int k = 0; k < mixture_.n_classes; ++k) {
    find_residuals(k);
    std::copy_n(row(k), batch_size, scratch_.begin());
    for (Index i = 0; i < batch_size; ++i) scratch_[i] *= counted_[i];
    kernels_.add_moments(scratch_.data(), variables_.data(), static_cast<int>(variables_.size()),
                         &sums_[k * per_class]);
  }
}

void GaussianBatch::write_moments(double* out) const {
  for (std::size_t i = 0; i < sums_.size(); ++i) out[i / 8] += sums_[i];
}

}  // namespace mrf2d
