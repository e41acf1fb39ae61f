// Sums and products together with their rounding errors.
//
// Knuth, The Art of Computer Programming 2, section 4.2.2; Dekker 1971, Numer. Math. 18, 224.
#pragma once

#include "apsides/simd/lanes.hpp"

namespace apsides::APSIDES_ISA {

// The number high + low, with |low| about an ulp of high or less.
template <class V>
struct Compensated {
  V high, low;
};

template <class V>
APSIDES_INLINE Compensated<V> two_sum(const V& a, const Like<V>& b) {
  const V sum = a + b;
  const V b_part = sum - a;
  return {sum, (a - (sum - b_part)) + (b - b_part)};
}

// x cut to its leading `bits` significant bits, so that short products of it are exact.
template <int bits, class V>
APSIDES_INLINE V leading_bits(const V& x) {
  return bit_and(x, V::from_bits(~std::uint64_t{0} << (53 - bits)));
}

template <class V>
APSIDES_INLINE Compensated<V> two_product(const V& a, const Like<V>& b) {
  const V product = a * b;
  if constexpr (kHasFma) {
    return {product, mul_add(a, b, -product)};
  } else {
    // Splitting by masks cannot overflow, as Dekker's multiplier can. It is good to 2^-103.
    const V a_high = leading_bits<26>(a), a_low = a - a_high;
    const V b_high = leading_bits<26>(b), b_low = b - b_high;
    return {product,
            (((a_high * b_high - product) + a_high * b_low) + a_low * b_high) + a_low * b_low};
  }
}

// a b + c where the two nearly cancel: the product is not rounded, even without fused hardware.
template <class V>
APSIDES_INLINE V cancelling_mul_add(const V& a, const Like<V>& b, const Like<V>& c) {
  if constexpr (kHasFma) {
    return mul_add(a, b, c);
  } else {
    const auto product = two_product(a, b);
    return (product.high + c) + product.low;
  }
}

template <class V>
APSIDES_INLINE Compensated<V> operator+(const Compensated<V>& a, const Compensated<V>& b) {
  const auto sum = two_sum(a.high, b.high);
  return {sum.high, sum.low + (a.low + b.low)};
}

template <class V>
APSIDES_INLINE Compensated<V> operator*(const Compensated<V>& a, const Compensated<V>& b) {
  const auto product = two_product(a.high, b.high);
  return {product.high, mul_add(a.high, b.low, mul_add(a.low, b.high, product.low))};
}

template <class V>
APSIDES_INLINE V rounded(const Compensated<V>& x) {
  return x.high + x.low;
}

}  // namespace apsides::APSIDES_ISA
