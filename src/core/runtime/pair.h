// Two doubles at a time: the widest vector that every 64-bit processor has.
#ifndef MRF2D_CORE_PAIR_H
#define MRF2D_CORE_PAIR_H

#include <cstddef>
#include <cstring>

// Keeps a product from being fused into a later sum, which would change its rounding.
#if defined(__x86_64__)
#define MRF2D_UNFUSE(value) __asm__("" : "+v"(value))
#elif defined(__aarch64__)
#define MRF2D_UNFUSE(value) __asm__("" : "+w"(value))
#else
#define MRF2D_UNFUSE(value) static_cast<void>(value)
#endif

namespace mrf2d {

using Pair = double __attribute__((vector_size(16)));

// Vectors of 16 bytes, at any alignment. Wider ones need a target: see kernels.h.
template <class Vector>
Vector load(const void* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class Vector>
void store(void* to, const Vector vector) {
  std::memcpy(to, &vector, sizeof vector);
}

template <class Value>
Value unfused(Value product) {
  MRF2D_UNFUSE(product);
  return product;
}

// y += a x
inline void add_multiple(double* y, const double a, const double* x, const std::ptrdiff_t n) {
  std::ptrdiff_t i = 0;
#pragma GCC unroll 2
  for (; i + 2 <= n; i += 2) store(y + i, load<Pair>(y + i) + unfused(a * load<Pair>(x + i)));
  if (i < n) y[i] += unfused(a * x[i]);
}

}  // namespace mrf2d

#endif
