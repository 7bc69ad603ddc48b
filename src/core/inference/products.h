// The sum of x x' over many dense vectors x.
#ifndef MRF2D_CORE_PRODUCTS_H
#define MRF2D_CORE_PRODUCTS_H

#include <vector>

#include "kernels/simd.h"

namespace mrf2d {

class Products {
 public:
  // Rough nanoseconds for one vector.
  static double cost(const Index size) { return double(size) * (1 + 0.03 * double(size)); }

  explicit Products(const Index size)
      : size_(size),
        stride_((size + 15) / 16 * 16 + 8),  // an odd number of cache lines
        rows_(batch_size * stride_),
        sums_((size + 3) * stride_) {}

  // Room for the next vector, all of which must be written.
  double* next() {
    if (n_rows_ == batch_size) flush();
    return rows_.data() + n_rows_++ * stride_;
  }

  // Calls take(a, b, sum) for b <= a, in that order.
  template <class Take>
  void finish(Take take) {
    flush();
    for (Index a = 0; a < size_; ++a) {
      for (Index b = 0; b <= a; ++b) take(a, b, sums_[a * stride_ + b]);
    }
  }

 private:
  void flush() {
    kernels().add_products(rows_.data(), n_rows_, size_, stride_, sums_.data());
    n_rows_ = 0;
  }

  Index size_;
  Index stride_;
  std::vector<double> rows_;
  std::vector<double> sums_;
  Index n_rows_ = 0;
};

}  // namespace mrf2d

#endif
