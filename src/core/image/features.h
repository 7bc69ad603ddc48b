// What surrounds a pixel, at several scales. Pixels outside the region have no say, so a feature is
// the same in a crop, under a mask, and in a tile with a margin.
#ifndef MRF2D_CORE_FEATURES_H
#define MRF2D_CORE_FEATURES_H

#include <functional>
#include <vector>

#include "image/blur.h"

namespace mrf2d {

// Derivatives are per `scale`, so that those of all scales are alike in size.
struct Filter {
  enum Kind {
    mean,        // the blurred value
    gradient,    // its length
    curvatures,  // the Hessian's eigenvalues, rising: one per side
    energies,    // the log of the mean size of the derivatives along each direction, in a window
  };

  const double* channel;
  Kind kind;
  double scale;
  double window;
};

class Features {
 public:
  // Hears the features in turn. Each is valid until it returns.
  using Listener = std::function<void(const float* feature)>;

  // `region` is NaN outside. `spacing` is the length of a step along each side.
  Features(const double* region, const Sides& sides, int n_sides, const Scales& spacing,
           Runtime& runtime);

  // Filters of one channel and scale share work if they follow each other.
  void apply(const Filter& filter, const Listener& listener);

  // Where a feature holds the value of a pixel.
  Index place(Index pixel) const;

  // Calls body(first pixel, its place, length) on every line of the image.
  void for_lines(double pixel_cost, const std::function<void(Index, Index, Index)>& body);

 private:
  using Plane = LargeVector<float>;

  // A mean over the region, for one scale.
  struct Window {
    double scale = -1;
    Plane weights;
  };

  struct Direction {
    Index offset;
    float per_scale;  // steps
  };

  template <class Value>
  void fill(Plane& plane, double cost, Value value);
  void average(Plane& plane, double scale, Window& window);
  void smooth(const Filter& filter);
  Direction direction(int side, int other, int sign) const;
  void find_gradient();
  void find_curvatures(const Listener& listener);
  void find_energy(const Direction& along, double window);

  Sides sides_;
  int n_sides_;
  Sides padded_;  // by a pixel at each end, so that differences need no bounds
  Sides strides_;
  Scales spacing_;
  Runtime& runtime_;
  Blur<float> blur_;
  Plane inside_;
  Plane smoothed_;
  Plane feature_;
  const double* smoothed_channel_ = nullptr;
  Window smoothing_;
  Window pooling_;
};

}  // namespace mrf2d

#endif
