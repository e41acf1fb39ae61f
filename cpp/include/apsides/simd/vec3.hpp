// Three-vectors whose components are lanes.
#pragma once

#include "apsides/simd/exact.hpp"
#include "apsides/simd/powers.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
struct Vec3 {
  V x, y, z;

  APSIDES_INLINE const V& operator[](int i) const { return i == 0 ? x : i == 1 ? y : z; }

  APSIDES_INLINE friend Vec3 operator+(const Vec3& a, const Vec3& b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
  }
  APSIDES_INLINE friend Vec3 operator-(const Vec3& a, const Vec3& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
  }
  APSIDES_INLINE friend Vec3 operator*(const V& s, const Vec3& a) {
    return {s * a.x, s * a.y, s * a.z};
  }
  APSIDES_INLINE friend Vec3 mul_add(const V& s, const Vec3& a, const Vec3& b) {
    return {mul_add(s, a.x, b.x), mul_add(s, a.y, b.y), mul_add(s, a.z, b.z)};
  }
  APSIDES_INLINE friend Vec3 held_in_register(const Vec3& a) {
    return {held_in_register(a.x), held_in_register(a.y), held_in_register(a.z)};
  }
  // Component by component.
  APSIDES_INLINE friend Vec3 operator/(const Vec3& a, const Vec3& b) {
    return {a.x / b.x, a.y / b.y, a.z / b.z};
  }
  APSIDES_INLINE friend Vec3 operator*(const Vec3& a, const Vec3& b) {
    return {a.x * b.x, a.y * b.y, a.z * b.z};
  }
  APSIDES_INLINE friend Vec3 mul_add(const Vec3& a, const Vec3& b, const Vec3& c) {
    return {mul_add(a.x, b.x, c.x), mul_add(a.y, b.y, c.y), mul_add(a.z, b.z, c.z)};
  }
};

template <class V>
struct State {
  Vec3<V> r, v;
};

template <class V>
APSIDES_INLINE V dot(const Vec3<V>& a, const Vec3<V>& b) {
  return mul_add(a.x, b.x, mul_add(a.y, b.y, a.z * b.z));
}

// Each component keeps its relative accuracy, however nearly parallel a and b are.
template <class V>
APSIDES_INLINE Vec3<V> cross(const Vec3<V>& a, const Vec3<V>& b) {
  const auto determinant = [](const V& p, const V& q, const V& r, const V& s)
                               APSIDES_INLINE_LAMBDA {
                                 const auto second = two_product(r, s);
                                 return cancelling_mul_add(p, q, -second.high) - second.low;
                               };
  return {determinant(a.y, b.z, a.z, b.y), determinant(a.z, b.x, a.x, b.z),
          determinant(a.x, b.y, a.y, b.x)};
}

template <class V>
APSIDES_INLINE V largest_component(const Vec3<V>& a) {
  return max(max(abs(a.x), abs(a.y)), abs(a.z));
}

// The vector times a power of two that brings it near 1, where its squares are safe. Zero stays.
template <class V>
APSIDES_INLINE Vec3<V> rescaled(const Vec3<V>& a) {
  return rough_exp2(-whole_log2(largest_component(a))) * a;
}

template <class V>
APSIDES_INLINE V length(const Vec3<V>& a) {
  const Vec3<V> near_one = rescaled(a);
  return sqrt(dot(near_one, near_one)) * rough_exp2(whole_log2(largest_component(a)));
}

template <class V>
APSIDES_INLINE Vec3<V> unit_vector(const Vec3<V>& a) {
  const Vec3<V> near_one = rescaled(a);
  return (1.0 / sqrt(dot(near_one, near_one))) * near_one;
}

template <class V>
APSIDES_INLINE Vec3<V> select(const MaskOf<V>& where, const Vec3<V>& yes, const Vec3<V>& no) {
  return {select(where, yes.x, no.x), select(where, yes.y, no.y), select(where, yes.z, no.z)};
}

template <class V>
APSIDES_INLINE State<V> select(const MaskOf<V>& where, const State<V>& yes, const State<V>& no) {
  return {select(where, yes.r, no.r), select(where, yes.v, no.v)};
}

}  // namespace apsides::APSIDES_ISA
