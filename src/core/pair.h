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

inline Pair load_pair(const double* from) {
  Pair pair;
  std::memcpy(&pair, from, sizeof pair);
  return pair;
}

inline void store_pair(double* to, const Pair pair) { std::memcpy(to, &pair, sizeof pair); }

inline Pair unfused(Pair product) {
  MRF2D_UNFUSE(product);
  return product;
}

// y += a x
inline void add_multiple(double* y, const double a, const double* x, const std::ptrdiff_t n) {
  std::ptrdiff_t i = 0;
#pragma GCC unroll 2
  for (; i + 2 <= n; i += 2) store_pair(y + i, load_pair(y + i) + a * load_pair(x + i));
  if (i < n) y[i] += a * x[i];
}

}  // namespace mrf2d

#endif
