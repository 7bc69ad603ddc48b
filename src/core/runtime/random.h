// Random numbers: xoshiro256++ (Blackman and Vigna 2021), seeded by SplitMix64.
// Nothing here depends on the compiler, so one seed gives one result anywhere.
#ifndef MRF2D_CORE_RANDOM_H
#define MRF2D_CORE_RANDOM_H

#include <array>
#include <cstdint>

namespace mrf2d {

inline std::uint64_t scramble(std::uint64_t x) {
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebULL;
  return x ^ (x >> 31U);
}

inline std::uint64_t split_mix(std::uint64_t& state) {
  state += 0x9e3779b97f4a7c15ULL;
  return scramble(state);
}

// The seed of one fixed piece of work, whichever thread runs it.
inline std::uint64_t stream_seed(const std::uint64_t seed, const std::uint64_t piece) {
  return scramble(seed + 0xd1b54a32d192ed03ULL * (piece + 1));
}

// The middle of one of 2^32 equal parts of (0, 1).
inline double unit_interval(const std::uint32_t bits) { return (bits + 0.5) * 0x1p-32; }

// How many of the 2^32 values of `bits` give a unit_interval() below `probability`.
inline std::uint64_t bits_below(const double probability) {
  return static_cast<std::uint64_t>(probability * 0x1p33 + 1) / 2;
}

class Random {
 public:
  explicit Random(std::uint64_t seed) {
    for (std::uint64_t& word : state_) word = split_mix(seed);
  }

  std::uint64_t next() {
    const std::uint64_t result = rotate(state_[0] + state_[3], 23) + state_[0];
    const std::uint64_t shifted = state_[1] << 17U;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = rotate(state_[3], 45);
    return result;
  }

  std::uint32_t bits() { return static_cast<std::uint32_t>(next() >> 32U); }

  // Exactly uniform on 0..n-1 (Lemire 2019). Starts from `first`, and rarely needs more.
  std::uint32_t below(const std::uint32_t n, const std::uint32_t first) {
    std::uint64_t product = std::uint64_t{first} * n;
    if (static_cast<std::uint32_t>(product) < n) {
      const std::uint32_t rejected = (0U - n) % n;
      while (static_cast<std::uint32_t>(product) < rejected) product = std::uint64_t{bits()} * n;
    }
    return static_cast<std::uint32_t>(product >> 32U);
  }

  std::uint32_t below(const std::uint32_t n) { return below(n, bits()); }

 private:
  static std::uint64_t rotate(const std::uint64_t x, const unsigned by) {
    return (x << by) | (x >> (64U - by));
  }

  std::array<std::uint64_t, 4> state_{};
};

}  // namespace mrf2d

#endif
