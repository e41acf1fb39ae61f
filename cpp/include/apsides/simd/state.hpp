// Arithmetic on whole states, and one body's state outside the lanes.
#pragma once

#include "apsides/simd/vec3.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
APSIDES_INLINE State<V> operator+(const State<V>& a, const State<V>& b) {
  return {a.r + b.r, a.v + b.v};
}
template <class V>
APSIDES_INLINE State<V> operator-(const State<V>& a, const State<V>& b) {
  return {a.r - b.r, a.v - b.v};
}
template <class V>
APSIDES_INLINE State<V> operator*(const Like<V>& s, const State<V>& a) {
  return {s * a.r, s * a.v};
}
template <class V>
APSIDES_INLINE Vec3<V> filled(double x) {
  return {x, x, x};
}

using Point = State<OneLane>;

inline Point loaded(const double* s) { return {{s[0], s[1], s[2]}, {s[3], s[4], s[5]}}; }
inline void store(const Point& point, double* target) {
  for (int i = 0; i < 3; ++i) target[i] = point.r[i].value, target[3 + i] = point.v[i].value;
}
inline double norm(const Vec3<OneLane>& a) { return sqrt(dot(a, a)).value; }

}  // namespace apsides::APSIDES_ISA
