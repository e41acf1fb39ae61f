// Lanes with a first derivative, so that a formula also carries a deviation along.
#pragma once

#include "apsides/simd/state.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
struct Dual {
  using D = Dual;
  static constexpr int size = V::size;

  V value, slope;

  Dual() = default;
  APSIDES_INLINE Dual(double x) : value(x), slope(0.0) {}
  APSIDES_INLINE Dual(const V& x, const V& change = 0.0) : value(x), slope(change) {}

  APSIDES_INLINE friend D operator+(const D& a, const D& b) {
    return {a.value + b.value, a.slope + b.slope};
  }
  APSIDES_INLINE friend D operator-(const D& a, const D& b) {
    return {a.value - b.value, a.slope - b.slope};
  }
  APSIDES_INLINE friend D operator-(const D& a) { return {-a.value, -a.slope}; }
  APSIDES_INLINE friend D operator*(const D& a, const D& b) {
    return {a.value * b.value, mul_add(a.value, b.slope, a.slope * b.value)};
  }
  APSIDES_INLINE friend D operator*(double a, const D& b) { return {a * b.value, a * b.slope}; }
  APSIDES_INLINE friend D mul_add(const D& a, const D& b, const D& c) {
    return {mul_add(a.value, b.value, c.value),
            mul_add(a.value, b.slope, mul_add(a.slope, b.value, c.slope))};
  }
};

template <class V>
APSIDES_INLINE const V& plain(const V& x) {
  return x;
}
template <class V>
APSIDES_INLINE const V& plain(const Dual<V>& x) {
  return x.value;
}
template <class T>
using Plain = std::remove_cvref_t<decltype(plain(std::declval<T>()))>;
template <class T>
APSIDES_INLINE Vec3<Plain<T>> plain(const Vec3<T>& a) {
  return {plain(a.x), plain(a.y), plain(a.z)};
}

template <class V>
APSIDES_INLINE V reciprocal(const V& x) {
  return 1.0 / x;
}
template <class V>
APSIDES_INLINE Dual<V> reciprocal(const Dual<V>& x) {
  const V y = 1.0 / x.value;
  return {y, -(x.slope * y) * y};
}
template <class V>
APSIDES_INLINE V inverse_root(const V& x) {
  return 1.0 / sqrt(x);
}
template <class V>
APSIDES_INLINE Dual<V> inverse_root(const Dual<V>& x) {
  const V y = inverse_root(x.value);
  return {y, (x.slope * (y * y)) * (-0.5 * y)};
}

}  // namespace apsides::APSIDES_ISA
