// Three-vectors whose components are lanes.
#pragma once

#include "apsides/simd/exact.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
struct Vec3 {
  V x, y, z;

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
  // Component by component.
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

}  // namespace apsides::APSIDES_ISA
