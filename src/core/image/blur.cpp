#include "image/blur.h"

#include <algorithm>
#include <cmath>

#include "kernels/simd.h"

namespace mrf2d {
namespace {

constexpr double reach_in_scales = 3;  // loses 0.3% of the Gaussian
constexpr double tap_cost = 0.1;
constexpr Index longest_run = 512;  // so that the lines under the taps stay in the cache

void convolve(const FilterJob<float>& job) { kernels().convolve_floats(job); }
void convolve(const FilterJob<double>& job) { kernels().convolve_doubles(job); }

// Without those that lie past the side from every pixel.
template <class Real>
std::vector<Real> gaussian_taps(const double scale, const Index side) {
  const auto height = [&](const Index i) {
    return std::exp(-0.5 * std::pow(double(i) / scale, 2));
  };
  const Index reach = blur_reach(scale);
  double total = 1;
  for (Index i = 1; i <= reach; ++i) total += 2 * height(i);
  const Index kept = std::min(reach, side - 1);
  std::vector<Real> taps;
  for (Index i = -kept; i <= kept; ++i) taps.push_back(static_cast<Real>(height(i) / total));
  return taps;
}

}  // namespace

Index blur_reach(const double scale) { return Index(std::ceil(reach_in_scales * scale)); }

template <class Real>
Blur<Real>::Blur(const Sides& sides, Runtime& runtime)
    : sides_(sides), runtime_(runtime), result_(sides[0] * sides[1] * sides[2]) {}

template <class Real>
void Blur<Real>::apply(const Scales& scales, LargeVector<Real>& values) {
  Index stride = 1;
  for (int axis = 0; axis < 3; stride *= sides_[axis++]) {
    if (scales[axis] == 0 || values.empty()) continue;
    const std::vector<Real> taps = gaussian_taps<Real>(scales[axis], sides_[axis]);
    if (stride == 1) {
      along_lines(taps, sides_[axis], values.data());
    } else {
      across_lines(taps, stride, sides_[axis], values.data());
    }
    values.swap(result_);
  }
}

template <class Real>
void Blur<Real>::along_lines(const std::vector<Real>& taps, const Index length,
                             const Real* values) {
  const auto n_taps = Index(taps.size());
  const Pieces lines(Index(result_.size()) / length, tap_cost * double(n_taps * length), 1);
  runtime_.for_pieces(lines, [&](const Index begin, const Index end) {
    std::vector<Real> padded(length + n_taps - 1);
    for (Index at = begin * length; at < end * length; at += length) {
      std::copy_n(values + at, length, padded.begin() + n_taps / 2);
      convolve(FilterJob<Real>{padded.data(), 1, taps.data(), n_taps, length, &result_[at]});
    }
  });
}

template <class Real>
void Blur<Real>::across_lines(const std::vector<Real>& taps, const Index stride, const Index side,
                              const Real* values) {
  const Index reach = Index(taps.size()) / 2;
  const double cost = tap_cost * double(taps.size()) * double(stride);
  const Pieces lines(Index(result_.size()) / stride, cost, 1);
  runtime_.for_pieces(lines, [&](const Index begin, const Index end) {
    for (Index start = 0; start < stride; start += longest_run) {
      const Index length = std::min(longest_run, stride - start);
      for (Index line = begin; line < end; ++line) {
        const Index before = std::min(reach, line % side);
        const Index after = std::min(reach, side - 1 - line % side);
        const Index at = line * stride + start;
        convolve(FilterJob<Real>{values + at - before * stride, stride, &taps[reach - before],
                                 before + 1 + after, length, &result_[at]});
      }
    }
  });
}

template class Blur<float>;
template class Blur<double>;

}  // namespace mrf2d
