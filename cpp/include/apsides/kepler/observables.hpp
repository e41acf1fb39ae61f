// What is seen of an elliptic orbit: its radial velocity, and its place on the sky.
//
// x points north, y east and z away from the observer. Both formulas are written in the eccentric
// anomaly, where nothing cancels as e nears 1. Each costs one solution of Kepler's equation.
#pragma once

#include "apsides/kepler/mean_anomaly.hpp"
#include "apsides/simd/vec3.hpp"

namespace apsides::APSIDES_ISA {

// The mean anomaly within half a turn of zero. Whole periods are taken off exactly, so a Julian
// date costs no digit.
template <class V>
APSIDES_INLINE V mean_anomaly_at(const V& t, const V& period, const V& t_periapsis) {
  const auto since = two_sum(t, -t_periapsis);
  const V frequency = 1.0 / period, turns = since.high * frequency;
  V rest = cancelling_mul_add(-round_to_whole(turns), period, since.high) + since.low;
  if (const auto hard = abs(turns) > 0x1p44; any(hard)) [[unlikely]] {
    rest = patch_lanes(rest, lane_bits(hard), [since, period](int i) {
      return std::remainder(since.high.lane(i), period.lane(i)) +
             std::remainder(since.low.lane(i), period.lane(i));
    });
  }
  return (2 * kPi) * (rest * frequency);
}

template <class V>
[[gnu::noinline]] SinCos<V> sincos_of_each(const V& angle) {
  return sincos(angle);
}

// `sincos` with the same bits, for an angle that many rows are likely to share.
template <class V>
APSIDES_INLINE SinCos<V> sincos_of_element(const V& angle) {
  const double size = std::abs(angle.lane(0));
  if (any(abs(angle) != size)) return sincos_of_each(angle);
  const auto one = sincos(Native(size));
  return {times_sign(one.sin.lane(0), angle), one.cos.lane(0)};
}

// cos(argp + f) + e cos argp, from cos f + e = (1 - e^2) cos E / r.
template <class V>
APSIDES_INLINE V unit_radial_velocity(const EccentricPlace<V>& at, const V& e, const V& argp) {
  const V gap = 1.0 - e, minor_axis = sqrt(gap * (1.0 + e));
  const auto turn = sincos_of_element(argp);
  return mul_add(minor_axis * turn.cos, 1.0 - at.versine, -(turn.sin * at.sine)) *
         (minor_axis / mul_add(e, at.versine, gap));
}

// For a semi-major axis of 1.
template <class V>
APSIDES_INLINE Vec3<V> unit_sky_position(const EccentricPlace<V>& at, const V& e, const V& inc,
                                         const V& raan, const V& argp) {
  const V gap = 1.0 - e, x = gap - at.versine, y = sqrt(gap * (1.0 + e)) * at.sine;
  const auto turn = sincos_of_element(argp), tilt = sincos_of_element(inc),
             node = sincos_of_element(raan);
  const V along_node = mul_add(x, turn.cos, -(y * turn.sin));
  const V across = mul_add(x, turn.sin, y * turn.cos), level = across * tilt.cos;
  return {mul_add(along_node, node.cos, -(level * node.sin)),
          mul_add(along_node, node.sin, level * node.cos), across * tilt.sin};
}

// The time from the nearest periapsis to where argp + f = pi / 2, in periods.
template <class V>
APSIDES_INLINE V conjunction_phase(const V& e, const V& argp) {
  // tan(f / 2) from sin f = cos argp and cos f = sin argp, by the form that does not cancel.
  const auto turn = sincos(argp);
  const auto near_side = turn.sin >= 0.0;
  const V rise = select(near_side, turn.cos, times_sign(1.0 - turn.sin, turn.cos));
  const V run = select(near_side, 1.0 + turn.sin, abs(turn.cos)), gap = 1.0 - e;
  const V anomaly = 2.0 * atan2(rise * sqrt(gap / (1.0 + e)), run);
  return elliptic_mean_anomaly(anomaly, e, gap) * (0.5 / kPi);
}

}  // namespace apsides::APSIDES_ISA
