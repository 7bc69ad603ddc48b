// The vector kernel for co-occurrence counts. Part of kernels.h.

MRF2D_INLINE std::uint64_t sum_bytes(const Bytes bytes) {
  constexpr std::uint64_t even_bytes = 0x00ff00ff00ff00ffULL;
  const Longs shorts = (Longs(bytes) & even_bytes) + ((Longs(bytes) >> 8U) & even_bytes);
  std::uint64_t sum = 0;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < sizeof(Longs) / 8; ++i) sum += shorts[i];
  return (sum * 0x0001000100010001ULL) >> 48U;
}

// Counts N cells of a slice, from `cell` on. A pair's code has a label in each half of a byte.
template <int N>
MRF2D_INLINE void count_cells(const Label* first, const Label* second, const Index length,
                              const int n_labels, const int cell, double* counts) {
  Bytes wanted[N];
  Bytes seen[N]{};
#pragma GCC unroll 5
  for (int c = 0; c < N; ++c) {
    const auto code = Label((cell + c) % n_labels + (cell + c) / n_labels * 16);
    wanted[c] = Bytes{} + code;
  }
#pragma GCC unroll 2
  for (Index i = 0; i < length; i += sizeof(Bytes)) {
    const Bytes code = load<Bytes>(first + i) | Bytes(load<UShorts>(second + i) << 4U);
#pragma GCC unroll 5
    for (int c = 0; c < N; ++c) seen[c] -= Bytes(code == wanted[c]);
  }
#pragma GCC unroll 5
  for (int c = 0; c < N; ++c) counts[cell + c] += double(sum_bytes(seen[c]));
}

MRF2D_TARGET inline void count_pairs(const Label* first, const Label* second, const Index length,
                                     const int n_labels, double* counts) {
  constexpr Index stretch = 254 * sizeof(Bytes);  // so that byte counters cannot overflow
  for (Index begin = 0; begin < length; begin += stretch) {
    const Index size = std::min(stretch, length - begin);
    // A square is a multiple of 4, or one more.
    int cell = n_labels % 2 * std::min(5, n_labels * n_labels);
    if (cell == 1) count_cells<1>(first + begin, second + begin, size, n_labels, 0, counts);
    if (cell == 5) count_cells<5>(first + begin, second + begin, size, n_labels, 0, counts);
    for (; cell < n_labels * n_labels; cell += 4) {
      count_cells<4>(first + begin, second + begin, size, n_labels, cell, counts);
    }
  }
}

MRF2D_TARGET inline Index count_equal(const BlockSites& sites, const Index offset_ahead,
                                      const Index offset_behind) {
  constexpr Index stretch = 127 * sizeof(Bytes);  // so that byte counters cannot overflow
  const Bytes outside = Bytes{} + Label(sites.n_labels);
  Index count = 0;
  for (Index begin = 0; begin < sites.length; begin += stretch) {
    const Label* end = sites.labels + std::min(sites.length, begin + stretch);
    Bytes ahead{};
    Bytes behind{};
#pragma GCC unroll 2
    for (const Label* at = sites.labels + begin; at < end; at += sizeof(Bytes)) {
      const Bytes own = load<Bytes>(at);
      const Bytes step = own == outside ? Bytes{} : Bytes{} + 1;
      ahead = own == load<Bytes>(at + offset_ahead) ? ahead + step : ahead;
      behind = own == load<Bytes>(at + offset_behind) ? behind + step : behind;
    }
    count += Index(sum_bytes(ahead + behind));
  }
  return count;
}
