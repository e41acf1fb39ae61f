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

// A hyperbola with closeness c = e - 1 turns the velocity by asin(1 / e) on each side of periapsis.
template <class V>
APSIDES_INLINE SinCos<V> half_turn(const V& closeness) {
  const V sine = 1.0 / (closeness + 1.0);
  return {sine, sqrt(closeness * sine * ((closeness + 2.0) * sine))};
}

// The closeness of the faster of two hyperbolas that share a periapsis and together make `turn`.
// `ratio` <= 1 is the slower one's closeness over the faster's. NaN if the search fails.
template <class V>
[[gnu::noinline]] V closeness_for_turn(const SinCos<V>& turn, const V& ratio) {
  // Past a right angle the sum runs in the complements, which keep their digits near a full turn.
  const auto sharp = turn.cos < 0.0;
  const V goal = atan2(turn.sin, abs(turn.cos));
  const auto half = sincos(0.5 * goal);
  // Equal speeds have 1 / sin(turn / 2) - 1, which brackets the root.
  V low = select(sharp, half.sin * half.sin / (1.0 + half.cos), 1.0 - half.sin) /
          select(sharp, half.cos, half.sin);
  V high = low / ratio, closeness = low;
  auto active = (low > 0.0) & is_finite(high);
  closeness = select(active | (low == 0.0), closeness, kNaN);
  for (int pass = 0; pass < 200 && any(active); ++pass) {
    V sum = 0.0, slope = 0.0;  // the slope is by log closeness
    for (const V& own : {closeness, closeness * ratio}) {
      const auto side = half_turn(own);
      sum = sum + atan2(select(sharp, side.cos, side.sin), select(sharp, side.sin, side.cos));
      slope = slope + own * side.sin * side.sin / side.cos;
    }
    const V step = select(sharp, goal - sum, sum - goal) / slope;
    low = select(step > 0.0, closeness, low);
    high = select(step > 0.0, high, closeness);
    const V next = select(step > 0.0, closeness * (1.0 + step), closeness / (1.0 - step));
    const auto converged = (abs(step) < 1e-9) | (abs(sum - goal) <= kEpsilon * goal);
    const auto bisects = (next <= low) | (next >= high) | (V(pass % 2) * abs(step) > 0.1);
    const V safe = select(bisects & !converged, sqrt(low) * sqrt(high), next);
    closeness = select(active, safe, closeness);
    active = active & !converged & (high - low > 2 * kEpsilon * high);
  }
  return select(active, kNaN, closeness);
}

template <class V>
struct PoweredFlyby {
  V periapsis, turn_angle, burn;
  Vec3<V> to_periapsis, motion_there;  // unit vectors
};

// The two hyperbolas, and the burn along the motion between them, that turn one velocity relative
// to the body into another.
template <class V>
APSIDES_INLINE PoweredFlyby<V> flyby_between(const Vec3<V>& in, const Vec3<V>& out, const V& gm) {
  const Vec3<V> a = rescaled(in), b = rescaled(out), ahead = unit_vector(in);
  const V per_lengths = 1.0 / (length(a) * length(b));
  const SinCos<V> turn{length(cross(a, b)) * per_lengths, dot(a, b) * per_lengths};
  const V before = length(in), after = length(out), fast = max(before, after);
  const V share_before = before / fast, share_after = after / fast;
  const V slow = min(share_before, share_after), closeness = closeness_for_turn(turn, slow * slow);
  // The speeds at periapsis are fast sqrt(share^2 + 2 / closeness).
  const V root_before = sqrt(mul_add(closeness * share_before, share_before, 2.0));
  const V root_after = sqrt(mul_add(closeness * share_after, share_after, 2.0));
  const V burn = (after - before) * (share_after + share_before) * sqrt(closeness) /
                 (root_before + root_after);
  const auto inbound = half_turn(closeness * share_before * share_before);
  const Vec3<V> aside = sideways(ahead, out);
  return {closeness * (gm / fast) / fast, atan2(turn.sin, turn.cos), burn,
          inbound.sin * ahead - inbound.cos * aside, inbound.cos * ahead + inbound.sin * aside};
}

}  // namespace apsides::APSIDES_ISA
