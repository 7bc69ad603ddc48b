// Random streams in vector lanes: xoshiro128 (Blackman and Vigna 2021). Part of kernels.h.

constexpr int width = sizeof(Words) / sizeof(std::uint32_t);

struct Streams {
  Words a, b, c, d;

  MRF2D_INLINE void advance() {
    const Words shifted = b << 9U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = (d << 11U) | (d >> 21U);
  }

  // One of 2^24 even steps in (0, 1]. The cheap "+" output is sound in its top bits.
  MRF2D_INLINE Floats uniform() {
    const Words sum = a + d;
    advance();
    return __builtin_convertvector(Ints(sum >> 8U) + 1, Floats) * 0x1p-24F;
  }

  // The "++" output, which is sound in all its bits.
  MRF2D_INLINE Words bits() {
    const Words sum = a + d;
    const Words result = ((sum << 7U) | (sum >> 25U)) + a;
    advance();
    return result;
  }
};

// The states of all n_lanes streams, of which a register holds `width`.
class Seeds {
 public:
  explicit Seeds(std::uint64_t seed) {
    for (std::size_t i = 0; i < words_.size(); i += 2) {
      const std::uint64_t word = split_mix(seed);
      words_[i] = static_cast<std::uint32_t>(word);
      words_[i + 1] = static_cast<std::uint32_t>(word >> 32U);
    }
  }

  MRF2D_INLINE Streams streams_from(const int lane) const {
    return {load<Words>(&words_[lane]), load<Words>(&words_[lane + n_lanes]),
            load<Words>(&words_[lane + 2 * n_lanes]), load<Words>(&words_[lane + 3 * n_lanes])};
  }

 private:
  std::array<std::uint32_t, std::size_t{4} * n_lanes> words_{};
};
