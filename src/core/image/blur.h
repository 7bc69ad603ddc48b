// Gaussian blurs of arrays with up to three sides.
#ifndef MRF2D_CORE_BLUR_H
#define MRF2D_CORE_BLUR_H

#include <array>

#include "runtime/large_vector.h"
#include "runtime/runtime.h"

namespace mrf2d {

using Sides = std::array<Index, 3>;
// The Gaussian's standard deviation along each side, in pixels. 0 leaves that side alone.
using Scales = std::array<double, 3>;

// No pixel further than this along a side has any weight.
Index blur_reach(double scale);

// For float and double.
template <class Real>
class Blur {
 public:
  Blur(const Sides& sides, Runtime& runtime);

  // Replaces each value by a weighted sum, with zeros beyond the edges. The weights add up to 1.
  void apply(const Scales& scales, LargeVector<Real>& values);

 private:
  void along_lines(const std::vector<Real>& taps, Index length, const Real* values);
  void across_lines(const std::vector<Real>& taps, Index stride, Index side, const Real* values);

  Sides sides_;
  Runtime& runtime_;
  LargeVector<Real> result_;
};

}  // namespace mrf2d

#endif
