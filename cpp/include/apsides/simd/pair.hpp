// Two lane types side by side, behaving as one of twice the width.
//
// A long formula on one register waits on the latency of each operation. On a pair, or a pair of
// pairs, the same formula is several independent chains, and the processor overlaps them.
#pragma once

#include "apsides/simd/register.hpp"

namespace apsides::APSIDES_ISA {

template <class Half>
struct Pair;

#define APSIDES_PAIR_UNARY(Result, name, Argument) \
  APSIDES_INLINE friend Result name(const Argument& a) { return {name(a.low), name(a.high)}; }
#define APSIDES_PAIR_BINARY(Result, name, Argument) \
  APSIDES_INLINE friend Result name(const Argument& a, const Argument& b) { \
    return {name(a.low, b.low), name(a.high, b.high)}; \
  }

template <class Half>
struct PairMask {
  using M = PairMask;
  typename Half::Mask low, high;

  APSIDES_PAIR_BINARY(M, operator&, M)
  APSIDES_PAIR_BINARY(M, operator|, M)
  APSIDES_PAIR_BINARY(M, operator^, M)
  APSIDES_PAIR_UNARY(M, operator!, M)
  APSIDES_INLINE friend std::uint64_t lane_bits(const M& a) {
    return lane_bits(a.low) | lane_bits(a.high) << Half::size;
  }
  APSIDES_INLINE friend bool any(const M& a) { return any(a.low | a.high); }
};

template <class Half>
struct Pair {
  using V = Pair;
  using Scalar = typename Half::Scalar;
  using Word = typename Half::Word;
  using Mask = PairMask<Half>;
  static constexpr int size = 2 * Half::size;

  Half low, high;

  Pair() = default;
  APSIDES_INLINE Pair(double x) : low(x), high(x) {}
  APSIDES_INLINE Pair(const Half& first, const Half& second) : low(first), high(second) {}

  APSIDES_INLINE static V load(const Scalar* source) {
    return {Half::load(source), Half::load(source + Half::size)};
  }
  APSIDES_INLINE void store(Scalar* target) const {
    low.store(target);
    high.store(target + Half::size);
  }
  APSIDES_INLINE Scalar lane(int i) const {
    return i < Half::size ? low.lane(i) : high.lane(i - Half::size);
  }

  APSIDES_PAIR_BINARY(V, operator+, V)
  APSIDES_PAIR_BINARY(V, operator-, V)
  APSIDES_PAIR_BINARY(V, operator*, V)
  APSIDES_PAIR_BINARY(V, operator/, V)
  APSIDES_PAIR_UNARY(V, operator-, V)
  APSIDES_PAIR_UNARY(V, held_in_register, V)
  APSIDES_PAIR_UNARY(V, sqrt, V)
  APSIDES_PAIR_UNARY(V, abs, V)
  APSIDES_PAIR_BINARY(V, min, V)
  APSIDES_PAIR_BINARY(V, max, V)
  APSIDES_INLINE friend V mul_add(const V& a, const V& b, const V& c) {
    return {mul_add(a.low, b.low, c.low), mul_add(a.high, b.high, c.high)};
  }

  APSIDES_PAIR_BINARY(Mask, operator<, V)
  APSIDES_PAIR_BINARY(Mask, operator<=, V)
  APSIDES_PAIR_BINARY(Mask, operator>, V)
  APSIDES_PAIR_BINARY(Mask, operator>=, V)
  APSIDES_PAIR_BINARY(Mask, operator==, V)
  APSIDES_PAIR_BINARY(Mask, operator!=, V)

  APSIDES_INLINE static V from_bits(Word bits) {
    return {Half::from_bits(bits), Half::from_bits(bits)};
  }
  APSIDES_PAIR_BINARY(V, bit_and, V)
  APSIDES_PAIR_BINARY(V, bit_or, V)
  APSIDES_PAIR_BINARY(V, bit_xor, V)
  APSIDES_INLINE friend V shift_left(const V& a, int n) {
    return {shift_left(a.low, n), shift_left(a.high, n)};
  }
  APSIDES_INLINE friend V shift_right(const V& a, int n) {
    return {shift_right(a.low, n), shift_right(a.high, n)};
  }
};

#undef APSIDES_PAIR_UNARY
#undef APSIDES_PAIR_BINARY

template <class Half>
APSIDES_INLINE Pair<Half> select(const PairMask<Half>& where,
                                 const std::type_identity_t<Pair<Half>>& yes,
                                 const std::type_identity_t<Pair<Half>>& no) {
  return {select(where.low, yes.low, no.low), select(where.high, yes.high, no.high)};
}

}  // namespace apsides::APSIDES_ISA
