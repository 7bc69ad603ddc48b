#include "image/features.h"

#include <algorithm>
#include <cmath>

#include "runtime/pair.h"

namespace mrf2d {
namespace {

// In pixels. A blur must reach the pixels beside the region, which the differences read.
constexpr double least_scale = 0.3;
// In standard values. Below it, differences in energy are taken for rounding.
constexpr float least_energy = 0.01F;

Sides with_padding(Sides sides, const int n_sides) {
  for (int side = 0; side < n_sides; ++side) sides[side] += 2;
  return sides;
}

float square(const float x) { return unfused(x * x); }

// Of a symmetric matrix, rising. `off` has the entries (0, 1), (0, 2) and (1, 2).
std::array<float, 3> eigenvalues(const std::array<float, 3>& on, const std::array<float, 3>& off,
                                 const int n_sides) {
  if (n_sides == 2) {
    const float middle = unfused((on[0] + on[1]) / 2);
    const float radius = std::sqrt(square(on[0] - middle) + square(off[0]));
    return {middle - radius, middle + radius, 0};
  }
  // The cubic's three real roots lie on a circle.
  const double middle = (double(on[0]) + on[1] + on[2]) / 3;
  const double a = on[0] - middle;
  const double b = on[1] - middle;
  const double c = on[2] - middle;
  const double x = off[0];
  const double y = off[1];
  const double z = off[2];
  const double radius = std::sqrt((a * a + b * b + c * c + 2 * (x * x + y * y + z * z)) / 6);
  const double determinant = a * b * c + 2 * x * y * z - a * z * z - b * y * y - c * x * x;
  const double cosine = radius > 0 ? determinant / (2 * radius * radius * radius) : 0;
  const double first = std::cos(std::acos(std::clamp(cosine, -1.0, 1.0)) / 3);
  const double second = std::sqrt(3 * (1 - first * first));
  return {float(middle - radius * (first + second)), float(middle - radius * (first - second)),
          float(middle + 2 * radius * first)};
}

}  // namespace

Features::Features(const double* region, const Sides& sides, const int n_sides,
                   const Scales& spacing, Runtime& runtime)
    : sides_(sides),
      n_sides_(n_sides),
      padded_(with_padding(sides, n_sides)),
      strides_{1, padded_[0], padded_[0] * padded_[1]},
      spacing_(spacing),
      runtime_(runtime),
      blur_(padded_, runtime),
      inside_(strides_[2] * padded_[2]) {
  for_lines(1, [&](const Index pixel, const Index at, const Index length) {
    for (Index i = 0; i < length; ++i) inside_[at + i] = std::isnan(region[pixel + i]) ? 0 : 1;
  });
}

Index Features::place(const Index pixel) const {
  const Index line = pixel / sides_[0];
  const Index slice = n_sides_ == 3 ? line / sides_[1] + 1 : 0;
  return pixel % sides_[0] + 1 + (line % sides_[1] + 1) * strides_[1] + slice * strides_[2];
}

void Features::for_lines(const double pixel_cost,
                         const std::function<void(Index, Index, Index)>& body) {
  const Index length = sides_[0];
  const Pieces lines(sides_[1] * sides_[2], pixel_cost * double(length), 1);
  runtime_.for_pieces(lines, [&](const Index begin, const Index end) {
    for (Index line = begin; line < end; ++line) body(line * length, place(line * length), length);
  });
}

// With value(pixel, place) in the region, and zeros elsewhere.
template <class Value>
void Features::fill(Plane& plane, const double cost, Value value) {
  plane.assign(inside_.size(), 0);
  for_lines(cost, [&](const Index pixel, const Index at, const Index length) {
    for (Index i = 0; i < length; ++i) {
      if (inside_[at + i] != 0) plane[at + i] = value(pixel + i, at + i);
    }
  });
}

void Features::average(Plane& plane, const double scale, Window& window) {
  Scales scales{};
  for (int side = 0; side < n_sides_; ++side) {
    scales[side] = std::max(scale / spacing_[side], least_scale);
  }
  if (window.scale != scale) {
    window = {scale, inside_};
    blur_.apply(scales, window.weights);
    for (float& weight : window.weights) weight = weight > 0 ? 1 / weight : 0;
  }
  blur_.apply(scales, plane);
  for (std::size_t i = 0; i < plane.size(); ++i) plane[i] *= window.weights[i];
}

void Features::smooth(const Filter& filter) {
  if (filter.channel == smoothed_channel_ && filter.scale == smoothing_.scale) return;
  smoothed_channel_ = filter.channel;
  fill(smoothed_, 1, [&](const Index pixel, Index /*at*/) { return float(filter.channel[pixel]); });
  average(smoothed_, filter.scale, smoothing_);
}

// A step along `side`, and `sign` steps along `other`.
Features::Direction Features::direction(const int side, const int other, const int sign) const {
  const double length = std::hypot(spacing_[side], sign * spacing_[other]);
  return {strides_[side] + sign * strides_[other], float(smoothing_.scale / length)};
}

void Features::find_gradient() {
  const std::array<Direction, 3> axes{direction(0, 0, 0), direction(1, 1, 0), direction(2, 2, 0)};
  fill(feature_, 3, [&](Index /*pixel*/, const Index at) {
    const float* y = &smoothed_[at];
    float sum = 0;
    for (int side = 0; side < n_sides_; ++side) {
      sum += square(axes[side].per_scale * (y[axes[side].offset] - y[-axes[side].offset]));
    }
    return std::sqrt(sum) / 2;
  });
}

void Features::find_curvatures(const Listener& listener) {
  const std::array<Direction, 3> axes{direction(0, 0, 0), direction(1, 1, 0), direction(2, 2, 0)};
  std::vector<Plane> higher(n_sides_ - 1, Plane(inside_.size()));
  fill(feature_, n_sides_ == 2 ? 6 : 60, [&](Index /*pixel*/, const Index at) {
    const float* y = &smoothed_[at];
    std::array<float, 3> on{};
    std::array<float, 3> off{};
    for (int side = 0; side < n_sides_; ++side) {
      const auto [i, factor] = axes[side];
      on[side] = unfused(factor * factor * ((y[i] - y[0]) + (y[-i] - y[0])));
      for (int other = 0; other < side; ++other) {
        const Index j = axes[other].offset;
        const float twist = (y[i + j] - y[i - j]) - (y[j - i] - y[-i - j]);
        off[side + other - 1] = factor * axes[other].per_scale * twist / 4;
      }
    }
    const std::array<float, 3> values = eigenvalues(on, off, n_sides_);
    for (int k = 1; k < n_sides_; ++k) higher[k - 1][at] = values[k];
    return values[0];
  });
  listener(feature_.data());
  for (const Plane& plane : higher) listener(plane.data());
}

// The first and second derivatives are out of phase, so together they do not ripple with a stripe.
void Features::find_energy(const Direction& along, const double window) {
  const Index i = along.offset;
  const float factor = std::max(along.per_scale, 1.0F);
  fill(feature_, 3, [&](Index /*pixel*/, const Index at) {
    const float* y = &smoothed_[at];
    const float bend = factor * ((y[i] - y[0]) + (y[-i] - y[0]));
    return factor * std::sqrt(square((y[i] - y[-i]) / 2) + square(bend));
  });
  average(feature_, window, pooling_);
  for_lines(5, [&](Index /*pixel*/, const Index at, const Index length) {
    for (Index j = at; j < at + length; ++j) feature_[j] = std::log(feature_[j] + least_energy);
  });
}

void Features::apply(const Filter& filter, const Listener& listener) {
  smooth(filter);
  const auto tell_energy = [&](const int side, const int other, const int sign) {
    find_energy(direction(side, other, sign), filter.window);
    listener(feature_.data());
  };
  switch (filter.kind) {
    case Filter::mean:
      listener(smoothed_.data());
      break;
    case Filter::gradient:
      find_gradient();
      listener(feature_.data());
      break;
    case Filter::curvatures:
      find_curvatures(listener);
      break;
    case Filter::energies:
      for (int side = 0; side < n_sides_; ++side) tell_energy(side, side, 0);
      if (n_sides_ == 2) {
        for (const int sign : {1, -1}) tell_energy(0, 1, sign);
      }
  }
}

}  // namespace mrf2d
