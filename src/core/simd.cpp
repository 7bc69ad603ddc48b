#include "simd.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "pair.h"
#include "random.h"

#ifdef MRF2D_HAS_AVX
#include <immintrin.h>
#endif

// Each instruction set supplies its vector types and three operations; the kernels do the rest.
// They are included once per set, because a template cannot take a target as its parameter.
#define MRF2D_VECTOR_TYPES(bytes)                                  \
  using Floats = float __attribute__((vector_size(bytes)));        \
  using Doubles = double __attribute__((vector_size(bytes)));      \
  using Ints = std::int32_t __attribute__((vector_size(bytes)));   \
  using Words = std::uint32_t __attribute__((vector_size(bytes))); \
  using Bytes = std::uint8_t __attribute__((vector_size(bytes)));  \
  using Longs = std::uint64_t __attribute__((vector_size(bytes)));
#define MRF2D_INLINE MRF2D_TARGET inline __attribute__((always_inline))

namespace mrf2d {
namespace {

namespace baseline {
#define MRF2D_TARGET
MRF2D_VECTOR_TYPES(16)

MRF2D_INLINE Ints widen(const Label* from) { return Ints{from[0], from[1], from[2], from[3]}; }

MRF2D_INLINE void narrow(Label* to, const Ints labels) {
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) to[i] = static_cast<Label>(labels[i]);
}

template <int K>
MRF2D_INLINE Floats look_up(const float* table, const Ints at) {
  return Floats{table[at[0]], table[at[1]], table[at[2]], table[at[3]]};
}

#include "kernels.h"
#undef MRF2D_TARGET
}  // namespace baseline

#ifdef MRF2D_HAS_AVX
namespace avx2 {
#define MRF2D_TARGET __attribute__((target("avx2")))
MRF2D_VECTOR_TYPES(32)

MRF2D_INLINE Ints widen(const Label* from) {
  return Ints(_mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(from))));
}

MRF2D_INLINE void narrow(Label* to, const Ints labels) {
  const __m128i shorts = _mm_packus_epi32(_mm256_castsi256_si128(__m256i(labels)),
                                          _mm256_extracti128_si256(__m256i(labels), 1));
  _mm_storel_epi64(reinterpret_cast<__m128i*>(to), _mm_packus_epi16(shorts, shorts));
}

template <int K>
MRF2D_INLINE Floats look_up(const float* table, const Ints at) {
  const __m256 low = _mm256_permutevar8x32_ps(_mm256_loadu_ps(table), __m256i(at));
  if (K != 0) return low;
  const __m256 high = _mm256_permutevar8x32_ps(_mm256_loadu_ps(table + 8), __m256i(at));
  return _mm256_blendv_ps(low, high, __m256(Words(at) << 28U));
}

#include "kernels.h"
#undef MRF2D_TARGET
}  // namespace avx2

namespace avx512 {
#define MRF2D_TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl")))
MRF2D_VECTOR_TYPES(64)

// The masked forms do the same, without the uninitialised operand that GCC 12 warns of.
constexpr __mmask16 all = 0xffff;

MRF2D_INLINE Ints widen(const Label* from) {
  const __m128i labels = _mm_loadu_si128(reinterpret_cast<const __m128i*>(from));
  return Ints(_mm512_maskz_cvtepu8_epi32(all, labels));
}

MRF2D_INLINE void narrow(Label* to, const Ints labels) {
  _mm_storeu_si128(reinterpret_cast<__m128i*>(to),
                   _mm512_maskz_cvtepi32_epi8(all, __m512i(labels)));
}

template <int K>
MRF2D_INLINE Floats look_up(const float* table, const Ints at) {
  return _mm512_maskz_permutexvar_ps(all, __m512i(at), _mm512_loadu_ps(table));
}

#include "kernels.h"
#undef MRF2D_TARGET
}  // namespace avx512
#endif

InstructionSet& chosen() {
  static InstructionSet set = best_instruction_set();
  return set;
}

}  // namespace

InstructionSet best_instruction_set() {
#ifdef MRF2D_HAS_AVX
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
    return InstructionSet::avx512;
  }
  if (__builtin_cpu_supports("avx2")) return InstructionSet::avx2;
#endif
  return InstructionSet::baseline;
}

void use_instruction_set(const InstructionSet set) {
  chosen() = std::min(set, best_instruction_set());
}

const Kernels& kernels() {
#ifdef MRF2D_HAS_AVX
  if (chosen() == InstructionSet::avx512) return avx512::kernels;
  if (chosen() == InstructionSet::avx2) return avx2::kernels;
#endif
  return baseline::kernels;
}

}  // namespace mrf2d
