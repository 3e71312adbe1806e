// Vectors of 8-bit or 16-bit lanes, as wide as the file's target allows, and masks over them.
// Arithmetic is the compiler's vector extension; only masks and reductions need intrinsics.
#pragma once

#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#if defined(__SSE4_1__) && !defined(PLSCOL_PORTABLE)
#include <immintrin.h>
#define PLSCOL_X86
#elif defined(__aarch64__) && !defined(PLSCOL_PORTABLE)
#include <arm_neon.h>
#define PLSCOL_NEON
#endif

namespace plscol {
namespace {

#if defined(__AVX512BW__)
constexpr int kVectorBytes = 64;
#elif defined(__AVX2__)
constexpr int kVectorBytes = 32;
#else
constexpr int kVectorBytes = 16;
#endif

template <class T, int Bytes>
struct VectorOf {
  typedef T type __attribute__((vector_size(Bytes), may_alias));
};

using Four = VectorOf<int32_t, 16>::type;

// The two halves of a vector, without a trip through memory.
template <class T, int Bytes>
union Halves {
  typename VectorOf<T, Bytes>::type whole;
  typename VectorOf<T, Bytes / 2>::type half[2];
};

// Combines the halves of a vector, lane by lane, until 16 bytes are left.
template <class T, int Bytes = kVectorBytes, class Combine>
auto fold(typename VectorOf<T, Bytes>::type x, Combine combine) {
  if constexpr (Bytes > 16) {
    const Halves<T, Bytes> h{x};
    return fold<T, Bytes / 2>(combine(h.half[0], h.half[1]), combine);
  } else {
    return x;
  }
}

template <class T>
struct Lanes {
  static constexpr int kWidth = kVectorBytes / sizeof(T);
  static constexpr bool kBytes = sizeof(T) == 1;
  using Vec = typename VectorOf<T, kVectorBytes>::type;

  static Vec all(T value) { return Vec{} + value; }
  static Vec min(Vec a, Vec b) { return a < b ? a : b; }
  static Vec max(Vec a, Vec b) { return a > b ? a : b; }

  // Masks. `keep` clears the lanes outside one, and `fill` sets all bits of the lanes inside.

#if defined(__AVX512BW__)
  using Mask = uint64_t;
#define PLSCOL_BY_WIDTH(bytes, words, ...)            \
  if constexpr (kBytes) return bytes(__VA_ARGS__);    \
  else return words(__VA_ARGS__)
  using Raw = __m512i;

  static Mask from_bits(const uint8_t* row, int block) {
    Mask mask = 0;
    std::memcpy(&mask, row + block * (kWidth / 8), kWidth / 8);
    return mask;
  }
  static uint64_t to_bits(Mask m) { return m; }
  static Mask equal(Vec a, Vec b) {
    PLSCOL_BY_WIDTH(_mm512_cmpeq_epu8_mask, _mm512_cmpeq_epu16_mask, Raw(a), Raw(b));
  }
  static Mask equal(Mask m, Vec a, Vec b) {
    PLSCOL_BY_WIDTH(_mm512_mask_cmpeq_epu8_mask, _mm512_mask_cmpeq_epu16_mask, m, Raw(a), Raw(b));
  }
  static Mask top_bit(Vec a) { PLSCOL_BY_WIDTH(_mm512_movepi8_mask, _mm512_movepi16_mask, Raw(a)); }
  static Raw raw_select(Mask m, Vec yes, Vec no) {
    PLSCOL_BY_WIDTH(_mm512_mask_mov_epi8, _mm512_mask_mov_epi16, Raw(no), m, Raw(yes));
  }
  static Raw raw_add(Mask m, Vec a, Vec b) {
    PLSCOL_BY_WIDTH(_mm512_mask_add_epi8, _mm512_mask_add_epi16, Raw(a), m, Raw(a), Raw(b));
  }
#undef PLSCOL_BY_WIDTH
  static Vec select(Mask m, Vec yes, Vec no) { return Vec(raw_select(m, yes, no)); }
  static Vec select_by_top_bit(Vec a, Vec yes, Vec no) { return select(top_bit(a), yes, no); }
  static Vec keep(Mask m, Vec a) { return select(m, a, Vec{}); }
  static Vec fill(Mask m, Vec a) { return select(m, all(T(-1)), a); }
  static Vec add(Mask m, Vec a, Vec b) { return Vec(raw_add(m, a, b)); }
  static Vec increment(Mask m, Vec a) { return add(m, a, all(1)); }
  static Vec decrement(Mask m, Vec a) { return add(m, a, all(T(-1))); }

#else
  using Mask = Vec;  // All ones or all zeros in each lane.

  static Mask from_bits(const uint8_t* row, int block) {
    uint32_t bits = 0;
    std::memcpy(&bits, row + block * (kWidth / 8), kWidth / 8);
    const Vec probe = lane_bits(std::make_index_sequence<kWidth>{});
    return equal((kBytes ? each_byte_eight_times(bits) : all(T(bits))) & probe, probe);
  }
  static Vec each_byte_eight_times(uint32_t bits) {
    constexpr int64_t kEach = 0x0101010101010101;
#if defined(__AVX2__)
    const __m256i sources = _mm256_setr_epi64x(0, kEach, 2 * kEach, 3 * kEach);
    return Vec(_mm256_shuffle_epi8(_mm256_set1_epi32(bits), sources));
#elif defined(PLSCOL_X86)
    return Vec(_mm_shuffle_epi8(_mm_cvtsi32_si128(bits), _mm_set_epi64x(kEach, 0)));
#elif defined(PLSCOL_NEON)
    return Vec(vqtbl1q_u8(uint8x16_t(vdupq_n_u16(bits)), uint8x16_t(int64x2_t{0, kEach})));
#else
    return Vec(VectorOf<uint64_t, 16>::type{bits & 255, bits >> 8} * kEach);
#endif
  }
  template <size_t... Lane>
  static Vec lane_bits(std::index_sequence<Lane...>) {
    return Vec{T(1u << Lane % (8 * sizeof(T)))...};
  }
  static uint64_t to_bits(Mask m) {
#if defined(__AVX2__)
    if constexpr (kBytes) return uint32_t(_mm256_movemask_epi8(__m256i(m)));
    const Halves<T, 32> h{m};
    return _mm_movemask_epi8(_mm_packs_epi16(__m128i(h.half[0]), __m128i(h.half[1])));
#elif defined(PLSCOL_X86)
    return _mm_movemask_epi8(kBytes ? __m128i(m) : _mm_packs_epi16(__m128i(m), __m128i{}));
#else
    // Each lane keeps its own bit, and a product adds up the lanes of each half.
    constexpr uint64_t kEach = kBytes ? 0x0101010101010101 : 0x0001000100010001;
    constexpr uint64_t kOwnBit = kBytes ? 0x8040201008040201 : 0x0008000400020001;
    constexpr int kTop = 64 - 8 * sizeof(T);
    const auto h = VectorOf<uint64_t, 16>::type(m) & kOwnBit;
    return (h[0] * kEach >> kTop) | (h[1] * kEach >> kTop) << kWidth / 2;
#endif
  }
  static Mask equal(Vec a, Vec b) { return Mask(a == b); }
  // `a` must not have all bits set. Several calls with the same `m` and `b` share the `fill`.
  static Mask equal(Mask m, Vec a, Vec b) { return equal(a, fill(~m, b)); }
  static Vec select_by_top_bit(Vec a, Vec yes, Vec no) {
    return typename VectorOf<std::make_signed_t<T>, kVectorBytes>::type(a) < 0 ? yes : no;
  }
#ifdef PLSCOL_X86
  static Vec select(Mask m, Vec yes, Vec no) { return select_by_top_bit(m, yes, no); }
#else
  static Vec select(Mask m, Vec yes, Vec no) { return (m & yes) | (~m & no); }
#endif
  static Vec keep(Mask m, Vec a) { return m & a; }
  static Vec fill(Mask m, Vec a) { return m | a; }
  static Vec add(Mask m, Vec a, Vec b) { return a + (m & b); }
  static Vec increment(Mask m, Vec a) { return a - m; }
  static Vec decrement(Mask m, Vec a) { return a + m; }
#endif

  // Reductions.

  static T least(Vec wide) {
    const auto x = fold<T>(wide, [](auto a, auto b) { return a < b ? a : b; });
#if defined(PLSCOL_X86)
    __m128i words = __m128i(x);
    if constexpr (kBytes) words = _mm_min_epu8(words, _mm_srli_epi16(words, 8));
    return T(_mm_cvtsi128_si32(_mm_minpos_epu16(words)));
#elif defined(PLSCOL_NEON)
    return kBytes ? vminvq_u8(uint8x16_t(x)) : vminvq_u16(uint16x8_t(x));
#else
    T least = x[0];
    for (int i = 1; i < kWidth; ++i) least = x[i] < least ? x[i] : least;
    return least;
#endif
  }

  static int32_t sum(Vec x) {
#if defined(PLSCOL_X86)
    if constexpr (kBytes) return _mm_cvtsi128_si32(add_words(sums_of_eight(x)));
#elif defined(PLSCOL_NEON)
    return kBytes ? vaddlvq_u8(uint8x16_t(x)) : vaddlvq_u16(uint16x8_t(x));
#endif
    int32_t total = 0;
    for (int i = 0; i < kWidth; ++i) total += x[i];
    return total;
  }

  // The sums of the first one, two, three and four vectors. Those of bytes fit in 16 bits, so they
  // are added up side by side in 64-bit words.
  static Four running_sums(Vec a, Vec b, Vec c, Vec d) {
#if defined(PLSCOL_X86)
    if constexpr (kBytes) {
      const Words front = sums_of_eight(a) | sums_of_eight(b) << 16;
      const Words back = sums_of_eight(c) | sums_of_eight(d) << 16;
      __m128i sums = add_words(front | back << 32);
      sums = _mm_add_epi64(sums, _mm_slli_epi64(sums, 16));
      return Four(_mm_cvtepu16_epi32(_mm_add_epi64(sums, _mm_slli_epi64(sums, 32))));
    }
#elif defined(PLSCOL_NEON)
    if constexpr (kBytes) {
      const auto pairs = [](Vec x) { return vpaddlq_u8(uint8x16_t(x)); };
      const auto halves = vpaddq_u16(vpaddq_u16(pairs(a), pairs(b)), vpaddq_u16(pairs(c), pairs(d)));
      uint64x2_t sums = uint64x2_t(vpaddq_u16(halves, halves));
      sums += sums << 16;
      return Four(vmovl_u16(vget_low_u16(uint16x8_t(sums + (sums << 32)))));
    }
#endif
    const int32_t one = sum(a), two = one + sum(b), three = two + sum(c);
    return Four{one, two, three, three + sum(d)};
  }

#ifdef PLSCOL_X86
 private:
  using Words = VectorOf<uint64_t, kVectorBytes>::type;

  static Words sums_of_eight(Vec bytes) {
#if defined(__AVX512BW__)
    return Words(_mm512_sad_epu8(__m512i(bytes), __m512i{}));
#elif defined(__AVX2__)
    return Words(_mm256_sad_epu8(__m256i(bytes), __m256i{}));
#else
    return Words(_mm_sad_epu8(__m128i(bytes), __m128i{}));
#endif
  }

  // The result is in the lowest word.
  static __m128i add_words(Words words) {
    const __m128i two = __m128i(fold<uint64_t>(words, [](auto a, auto b) { return a + b; }));
    return _mm_add_epi64(two, _mm_srli_si128(two, 8));
  }
#endif
};

}  // namespace
}  // namespace plscol
