#include "kernels/simd.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "runtime/pair.h"
#include "runtime/random.h"

#ifdef MRF2D_HAS_AVX
#include <immintrin.h>
#elif defined(MRF2D_HAS_SSE2)
#include <emmintrin.h>
#endif

// Each instruction set supplies its vector types and a few operations; the kernels do the rest.
// They are included once per set, because a template cannot take a target as its parameter.
#define MRF2D_VECTOR_TYPES(bytes)                                    \
  using Floats = float __attribute__((vector_size(bytes)));          \
  using Doubles = double __attribute__((vector_size(bytes)));        \
  using Ints = std::int32_t __attribute__((vector_size(bytes)));     \
  using Words = std::uint32_t __attribute__((vector_size(bytes)));   \
  using Shorts = std::int16_t __attribute__((vector_size(bytes)));   \
  using UShorts = std::uint16_t __attribute__((vector_size(bytes))); \
  using Bytes = std::uint8_t __attribute__((vector_size(bytes)));    \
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

MRF2D_INLINE UShorts multiply_high(const UShorts a, const UShorts b) {
#ifdef MRF2D_HAS_SSE2
  return UShorts(_mm_mulhi_epu16(__m128i(a), __m128i(b)));
#else
  using Wide = std::uint32_t __attribute__((vector_size(32)));
  const Wide product = __builtin_convertvector(a, Wide) * __builtin_convertvector(b, Wide);
  return __builtin_convertvector(product >> 16U, UShorts);
#endif
}

// With no byte shuffle at hand, each entry is spread over a register and picked by comparison.
class ByteTable {
 public:
  void fill(const std::uint8_t* entries) {
    for (int i = 0; i < table_size; ++i) spread_[i] = Bytes{} + entries[i];
  }

  MRF2D_INLINE Bytes look_up(const Bytes at, const int highest) const {
    Bytes found{};
#pragma GCC unroll 5
    for (int i = 0; i <= highest; ++i) found |= Bytes(at == std::uint8_t(i)) & spread_[i];
    return found;
  }

 private:
  Bytes spread_[table_size];
};

MRF2D_INLINE bool is_zero(const Bytes bytes) { return (Longs(bytes)[0] | Longs(bytes)[1]) == 0; }

// A bit for each byte in which they agree.
MRF2D_INLINE std::uint64_t equal_lanes(const Bytes a, const Bytes b) {
  const auto mask = Bytes(a == b);
#ifdef MRF2D_HAS_SSE2
  return std::uint32_t(_mm_movemask_epi8(__m128i(mask)));
#else
  std::uint64_t bits = 0;
  if (is_zero(mask)) return bits;
  for (unsigned i = 0; i < sizeof mask; ++i) bits |= (mask[i] & 1U) << i;
  return bits;
#endif
}

#include "kernels/kernels.h"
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
  // Up to three labels fit half a register, where shuffles are quicker.
  if (K == 2 || K == 3) {
    const __m128 half = _mm_loadu_ps(table);
    return _mm256_permutevar_ps(_mm256_set_m128(half, half), __m256i(at));
  }
  const __m256 low = _mm256_permutevar8x32_ps(_mm256_loadu_ps(table), __m256i(at));
  if (K != 0) return low;
  const __m256 high = _mm256_permutevar8x32_ps(_mm256_loadu_ps(table + 8), __m256i(at));
  return _mm256_blendv_ps(low, high, __m256(Words(at) << 28U));
}

class ByteTable {
 public:
  MRF2D_INLINE void fill(const std::uint8_t* entries) {
    repeated_ =
        _mm256_broadcastsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(entries)));
  }

  MRF2D_INLINE Bytes look_up(const Bytes at, int /*highest*/) const {
    return Bytes(_mm256_shuffle_epi8(repeated_, __m256i(at)));
  }

 private:
  __m256i repeated_;
};

MRF2D_INLINE UShorts multiply_high(const UShorts a, const UShorts b) {
  return UShorts(_mm256_mulhi_epu16(__m256i(a), __m256i(b)));
}

MRF2D_INLINE bool is_zero(const Bytes bytes) {
  return _mm256_testz_si256(__m256i(bytes), __m256i(bytes)) != 0;
}

MRF2D_INLINE std::uint64_t equal_lanes(const Bytes a, const Bytes b) {
  return std::uint32_t(_mm256_movemask_epi8(__m256i(a == b)));
}

#include "kernels/kernels.h"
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

class ByteTable {
 public:
  MRF2D_INLINE void fill(const std::uint8_t* entries) {
    repeated_ = _mm512_maskz_broadcast_i32x4(
        all, _mm_loadu_si128(reinterpret_cast<const __m128i*>(entries)));
  }

  MRF2D_INLINE Bytes look_up(const Bytes at, int /*highest*/) const {
    return Bytes(_mm512_shuffle_epi8(repeated_, __m512i(at)));
  }

 private:
  __m512i repeated_;
};

MRF2D_INLINE UShorts multiply_high(const UShorts a, const UShorts b) {
  return UShorts(_mm512_mulhi_epu16(__m512i(a), __m512i(b)));
}

MRF2D_INLINE bool is_zero(const Bytes bytes) {
  return _mm512_test_epi32_mask(__m512i(bytes), __m512i(bytes)) == 0;
}

MRF2D_INLINE std::uint64_t equal_lanes(const Bytes a, const Bytes b) {
  return _mm512_cmpeq_epi8_mask(__m512i(a), __m512i(b));
}

// The longest table of kernel_binary.h fits two registers, as words of two entries each.
template <int N>
class LongTable;

template <>
class LongTable<8> {
 public:
  MRF2D_INLINE void fill(const std::uint8_t* entries, int /*n_entries*/) {
    first_ = _mm512_loadu_si512(entries);
    second_ = _mm512_loadu_si512(entries + sizeof first_);
  }

  MRF2D_INLINE Bytes look_up(const Bytes at) const {
    const auto even =
        UShorts(_mm512_permutex2var_epi16(first_, __m512i(UShorts(at) >> 1U), second_));
    const auto odd =
        UShorts(_mm512_permutex2var_epi16(first_, __m512i(UShorts(at) >> 9U), second_));
    return (at & 1U) == 0 ? Bytes((even & 0xffU) | odd << 8U) : Bytes(even >> 8U | (odd & 0xff00U));
  }

 private:
  __m512i first_{};
  __m512i second_{};
};

#include "kernels/kernels.h"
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
