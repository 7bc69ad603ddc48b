// Sums of outer products of many dense vectors.
#ifndef MRF2D_CORE_PRODUCTS_H
#define MRF2D_CORE_PRODUCTS_H

#include <algorithm>
#include <vector>

#include "kernels/simd.h"
#include "runtime/runtime.h"

namespace mrf2d {

// An odd number of cache lines.
inline Index product_stride(const Index size) { return (size + 15) / 16 * 16 + 8; }

// The sum of x x'.
class Products {
 public:
  // Rough nanoseconds for one vector.
  static double cost(const Index size) { return double(size) * (1 + 0.03 * double(size)); }

  explicit Products(const Index size)
      : size_(size),
        stride_(product_stride(size)),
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
    kernels().add_products(rows_.data(), rows_.data(), n_rows_, size_, stride_, sums_.data());
    n_rows_ = 0;
  }

  Index size_;
  Index stride_;
  std::vector<double> rows_;
  std::vector<double> sums_;
  Index n_rows_ = 0;
};

// x' y for column-major matrices of `n_rows` rows. R's own BLAS takes several times as long, and
// cannot be interrupted.
inline std::vector<double> cross_product(const std::vector<double>& x, const std::vector<double>& y,
                                         const Index n_rows, Runtime& runtime) {
  const Index height = Index(x.size()) / n_rows;
  const Index width = Index(y.size()) / n_rows;
  const Index size = std::max(height, width);
  const Index stride = product_stride(size);
  std::vector<double> left(batch_size * stride);
  std::vector<double> right(left.size());
  std::vector<double> sums((size + 3) * stride);
  for (Index first = 0; first < n_rows; first += batch_size) {
    const Index count = std::min(batch_size, n_rows - first);
    for (Index row = 0; row < count; ++row) {
      for (Index a = 0; a < width; ++a) left[row * stride + a] = y[a * n_rows + first + row];
      for (Index b = 0; b < height; ++b) right[row * stride + b] = x[b * n_rows + first + row];
    }
    kernels().add_products(left.data(), right.data(), count, size, stride, sums.data());
    runtime.spend(2 * double(count) * Products::cost(size));
  }
  std::vector<double> product(height * width);
  for (Index a = 0; a < width; ++a) std::copy_n(&sums[a * stride], height, &product[a * height]);
  return product;
}

}  // namespace mrf2d

#endif
