// The vector kernel for co-occurrence counts. Part of kernels.h.

MRF2D_INLINE std::uint64_t sum_bytes(const Bytes bytes) {
  constexpr std::uint64_t even_bytes = 0x00ff00ff00ff00ffULL;
  const Longs shorts = (Longs(bytes) & even_bytes) + ((Longs(bytes) >> 8U) & even_bytes);
  std::uint64_t sum = 0;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < sizeof(Longs) / 8; ++i) sum += shorts[i];
  return (sum * 0x0001000100010001ULL) >> 48U;
}

MRF2D_TARGET inline void count_pairs(const Label* first, const Label* second, const Index length,
                                     const int n_labels, double* counts) {
  constexpr Index step = sizeof(Bytes);
  constexpr Index stretch = 128 * step;  // so that byte counters cannot overflow
  for (Index begin = 0; begin < length; begin += stretch) {
    const Index end = std::min(length, begin + stretch);
    for (int b = 0; b < n_labels; ++b) {
      for (int a = 0; a < n_labels; a += 2) {
        Bytes with_a{};
        Bytes with_next{};
        for (Index i = begin; i < end; i += step) {
          const Bytes one = load<Bytes>(second + i) == Label(b) ? Bytes{} + 1 : Bytes{};
          const Bytes here = load<Bytes>(first + i);
          with_a += here == Label(a) ? one : Bytes{};
          with_next += here == Label(a + 1) ? one : Bytes{};
        }
        counts[a + n_labels * b] += double(sum_bytes(with_a));
        if (a + 1 < n_labels) counts[a + 1 + n_labels * b] += double(sum_bytes(with_next));
      }
    }
  }
}
