// Sums of outer products, for wide Hessians. Included through kernels.h, once per instruction set.

// A block of sums stays in registers while all rows pass. Each sum takes its rows in turn, so the
// width of a register does not change it.
MRF2D_TARGET inline void add_products(const double* left, const double* right, const Index n_rows,
                                      const Index length, const Index stride, double* sums) {
  constexpr Index lanes = sizeof(Doubles) / sizeof(double);
  for (Index i = 0; i < length; i += 4) {
    const Index end = left == right ? i + 4 : length;
    for (Index j = 0; j < end; j += 2 * lanes) {
      Doubles block[4][2] = {};
      for (Index row = 0; row != n_rows * stride; row += stride) {
        const auto low = load<Doubles>(right + row + j);
        const auto high = load<Doubles>(right + row + j + lanes);
#pragma GCC unroll 4
        for (Index a = 0; a < 4; ++a) {
          block[a][0] += rounded(left[row + i + a] * low);
          block[a][1] += rounded(left[row + i + a] * high);
        }
      }
#pragma GCC unroll 4
      for (Index a = 0; a < 4; ++a) {
        double* to = sums + (i + a) * stride + j;
        store(to, load<Doubles>(to) + block[a][0]);
        store(to + lanes, load<Doubles>(to + lanes) + block[a][1]);
      }
    }
  }
}
