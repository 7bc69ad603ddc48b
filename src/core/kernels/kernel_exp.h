// The exponential of lanes of floats or of doubles. Part of kernels.h.

// Below `least` the result is 0, which keeps slow denormals away. log(2) comes in two parts, of
// which the first is short enough for its multiples to be exact.
struct SinglePrecision {
  using Real = float;
  using Vector = Floats;
  using Bits = Words;
  static constexpr Real least = -87, log2_high = 0x1.62e4p-1F, log2_low = 0x1.7f7d1cp-20F;
  static constexpr unsigned fraction_bits = 23;
  static constexpr int degree = 6;  // for an error of about 2e-7
};

struct DoublePrecision {
  using Real = double;
  using Vector = Doubles;
  using Bits = Longs;
  static constexpr Real least = -200, log2_high = 0x1.62e42feep-1, log2_low = 0x1.a39ef358p-33;
  static constexpr unsigned fraction_bits = 52;
  static constexpr int degree = 12;  // for about 1e-15
};

// exp(x) for x <= 0: a power of 2 times a Taylor polynomial, in its even and odd terms.
template <class Precision>
MRF2D_INLINE typename Precision::Vector exp_negative(const typename Precision::Vector x) {
  using Real = typename Precision::Real;
  using Vector = typename Precision::Vector;
  using Bits = typename Precision::Bits;
  constexpr Real factorials[] = {1,    1,     2,      6,       24,       120,      720,
                                 5040, 40320, 362880, 3628800, 39916800, 479001600};
  // Adding this leaves a whole number in the low bits.
  constexpr auto to_integer = Real(std::uint64_t{3} << (Precision::fraction_bits - 1));
  const Vector bounded = x > Precision::least ? x : Vector{};
  const Vector shifted = rounded(bounded * Real(1.4426950408889634)) + to_integer;
  const Vector twos = shifted - to_integer;
  const Vector r =
      bounded - rounded(twos * Precision::log2_high) - rounded(twos * Precision::log2_low);
  const Vector square = r * r;
  Vector even = Vector{} + 1 / factorials[Precision::degree];
  Vector odd = Vector{} + 1 / factorials[Precision::degree - 1];
#pragma GCC unroll 6
  for (int n = Precision::degree - 2; n > 0; n -= 2) {
    even = rounded(even * square) + 1 / factorials[n];
    odd = rounded(odd * square) + 1 / factorials[n - 1];
  }
  const Vector near_one = 1 + (rounded(even * square) + rounded(odd * r));
  const auto result = Vector(Bits(near_one) + (Bits(shifted) << Precision::fraction_bits));
  return x > Precision::least ? result : Vector{};
}

MRF2D_INLINE Floats exp_negative(const Floats x) { return exp_negative<SinglePrecision>(x); }
MRF2D_INLINE Doubles exp_negative(const Doubles x) { return exp_negative<DoublePrecision>(x); }
