// Burns between circular orbits, scattering, and flybys.
#pragma once

#include "apsides/simd/circular.hpp"
#include "apsides/twobody/units.hpp"

namespace apsides::APSIDES_ISA {

// The burn along the motion, at an apsis r, that moves the other apsis from `before` to `after`.
// It is a difference of two vis-viva speeds, arranged so that they do not cancel.
template <class V>
APSIDES_INLINE V apsis_burn(const V& r, const V& before, const V& after, const V& gm) {
  const V far = max(before, after), near = min(before, after);
  const V change = (r / (r + near)) * ((after - before) / (r + far));
  return sqrt(2.0 * gm) / sqrt(r) * change / (sqrt(far / (r + far)) + sqrt(near / (r + near)));
}

template <class V>
APSIDES_INLINE V half_period(const V& one_apsis, const V& other_apsis, const V& gm) {
  const V a = 0.5 * (one_apsis + other_apsis);
  return kPi * a * (sqrt(a) / sqrt(gm));
}

// r v^2 and |gm|, in a unit in which neither overflows.
template <class V>
APSIDES_INLINE std::array<V, 2> inertia_and_pull(const V& r, const V& v, const V& gm) {
  const Units<V> units(rough_log2(r), gm, rough_log2(v));
  const V speed = v * units.per_speed;
  return {r * units.per_length * speed * speed, abs(units.scaled_gm(gm))};
}

// cot(|chi| / 2) = b v^2 / |gm|, and chi has the sign of gm.
template <class V>
APSIDES_INLINE V deflection_angle(const V& b, const V& v_inf, const V& gm) {
  const auto [inertia, pull] = inertia_and_pull(b, v_inf, gm);
  const V angle = select(min(b, v_inf) == 0.0, kPi, 2.0 * atan2(pull, inertia));
  return select(gm == 0.0, 0.0, times_sign(angle, gm));
}

template <class V>
APSIDES_INLINE V rutherford_cross_section(const V& angle, const V& v_inf, const V& gm) {
  const V across = v_inf * sincos(0.5 * angle).sin;
  const V length = 0.5 * gm / across / across;
  return length * length;
}

template <class V>
struct Flyby {
  Vec3<V> v_out;
  V turn_angle, energy_gain;
  Vec3<V> to_periapsis, motion_there;  // unit vectors
};

// The part of `toward` that is perpendicular to the unit vector `axis`, as a unit vector. If there
// is none, the direction to the left of `axis` seen from +z, or else +x.
template <class V>
APSIDES_INLINE Vec3<V> sideways(const Vec3<V>& axis, const Vec3<V>& toward) {
  const Vec3<V> both = cross(axis, rescaled(toward));
  const auto upright = (axis.x == 0.0) & (axis.y == 0.0);
  const Vec3<V> left{select(upright, 1.0, -axis.y), axis.x, 0.0};
  return unit_vector(select(largest_component(both) <= 8 * kEpsilon, left, cross(both, axis)));
}

// `closeness` is periapsis v_inf^2 / |gm|, which is e - 1, or e + 1 under repulsion.
template <class V>
APSIDES_INLINE Flyby<V> flyby(const Vec3<V>& v_in, const Vec3<V>& v_body, const V& closeness,
                              const V& gm, const V& plane_angle) {
  const Vec3<V> ahead = unit_vector(v_in - v_body), to_body = sideways(ahead, v_body);
  const auto plane = sincos(plane_angle);
  const Vec3<V> turn = plane.cos * to_body + plane.sin * cross(ahead, to_body);
  // sin(turn_angle / 2) = 1 / e
  const V sign = times_sign(1.0, gm), sine = select(gm == 0.0, 0.0, 1.0 / (closeness + sign));
  const V cosine = select(sine < 0x1p-30, 1.0, sqrt(closeness * (closeness + 2.0 * sign)) * sine);
  const Vec3<V> push = cosine * turn - sine * ahead;
  const Vec3<V> change = (2.0 * sine * length(v_in - v_body)) * push;
  return {v_in + change, 2.0 * sign * atan2(sine, cosine), dot(v_body, change), -sign * push,
          cosine * ahead + sine * turn};
}

}  // namespace apsides::APSIDES_ISA
