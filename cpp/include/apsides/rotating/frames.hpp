// Between a frame turning about +z and the inertial frame that matches its axes at angle zero.
#pragma once

#include "apsides/simd/circular.hpp"
#include "apsides/simd/vec3.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
APSIDES_INLINE Vec3<V> turned_about_z(const Vec3<V>& u, const SinCos<V>& angle) {
  return {mul_add(angle.cos, u.x, -(angle.sin * u.y)), mul_add(angle.sin, u.x, angle.cos * u.y),
          u.z};
}

// The velocity that the frame's rotation gives to a point at r.
template <class V>
APSIDES_INLINE Vec3<V> carried_velocity(const V& omega, const Vec3<V>& r) {
  return {-omega * r.y, omega * r.x, 0.0};
}

// `centre` is the x of the rotation's axis, which is the inertial frame's origin.
template <class V>
APSIDES_INLINE State<V> to_inertial(const State<V>& state, const V& t, const V& omega,
                                    const V& centre) {
  const auto angle = sincos(omega * t);
  const Vec3<V> r{state.r.x - centre, state.r.y, state.r.z};
  return {turned_about_z(r, angle), turned_about_z(state.v + carried_velocity(omega, r), angle)};
}

template <class V>
APSIDES_INLINE State<V> from_inertial(const State<V>& state, const V& t, const V& omega,
                                      const V& centre) {
  const auto angle = sincos(-omega * t);
  const Vec3<V> r = turned_about_z(state.r, angle);
  return {{r.x + centre, r.y, r.z}, turned_about_z(state.v, angle) - carried_velocity(omega, r)};
}

}  // namespace apsides::APSIDES_ISA
