// Between states and orbital elements. docs/two-bodies.md gives the conventions.
#pragma once

#include "apsides/twobody/conic.hpp"

namespace apsides::APSIDES_ISA {

// q, e, beta and p repeat each other, but near e = 1 no two of them hold the others' digits.
template <class V>
struct Shape {
  V q, e, beta, p;
};

template <class V>
struct Orientation {
  V inc, raan, argp;
};

template <class V>
struct Anomalies {
  V true_anomaly, mean_anomaly, time;
};

// Within this of zero, beta / v^2, e or sin(inc) is the rounding of a state's components.
inline constexpr double kRounding = 3 * kEpsilon;

template <class V>
APSIDES_INLINE V in_first_turn(const V& angle) {
  const V turned = select(angle < 0.0, angle + 2 * kPi, angle + 0.0);
  return select(turned >= 2 * kPi - 4 * kRounding, max(0.0, turned - 2 * kPi), turned);
}

// A parabola's M is sqrt(gm / 2 q^3) t. A radial one has none, and gets zero.
template <class V>
APSIDES_INLINE V parabolic_motion(const Conic<V>& conic) {
  return select(conic.q > 0.0, sqrt(0.5 * conic.gm / conic.q) / conic.q, 0.0);
}

template <class V>
APSIDES_INLINE V mean_anomaly_of(const Conic<V>& conic, const V& phase, const V& e) {
  const V mean = select(conic.bound(), phase, phase * e);
  const auto parabola = conic.beta == kParabolicBeta;
  if (!any(parabola)) return mean;
  return select(parabola, phase / conic.phase_rate * parabolic_motion(conic), mean);
}

template <class V>
APSIDES_INLINE V true_anomaly_of(const PlaneState<V>& at, const V& h) {
  return times_sign(atan2(abs(h * at.y_per_h), at.x), at.y_per_h);
}

// A radial orbit has no plane of its own. It gets the least inclined one that holds it.
template <class V>
APSIDES_INLINE Vec3<V> pole_of(const Vec3<V>& h, const Vec3<V>& r) {
  const auto radial = largest_component(h) == 0.0;
  if (!any(radial)) [[likely]]
    return rescaled(h);
  const V across = length(Vec3<V>{r.x, r.y, 0.0});
  const Vec3<V> tilted{-r.z * (r.x / across), -r.z * (r.y / across), across};
  return select(radial, select(across == 0.0, Vec3<V>{0.0, -1.0, 0.0}, tilted), rescaled(h));
}

template <class V>
struct Elements {
  Shape<V> shape;
  Orientation<V> orientation;
  Anomalies<V> anomalies;
};

template <class V>
APSIDES_INLINE Elements<V> elements_of(const State<V>& given, const V& given_gm) {
  const Units<V> units(given, given_gm);
  const State<V> state = units.scaled(given);
  const V gm = units.scaled_gm(given_gm);
  const Osculation<V> start = osculation(state, gm, kRounding, 0.0);
  const Conic<V>& conic = start.conic;

  const Vec3<V> pole = pole_of(start.h, state.r);
  const V tilt_squared = mul_add(pole.x, pole.x, pole.y * pole.y);
  const V pole_length = sqrt(mul_add(pole.z, pole.z, tilt_squared));
  const auto flat = sqrt(tilt_squared) <= kRounding * pole_length;
  const V node_x = select(flat, 1.0, -pole.y), node_y = select(flat, 0.0, pole.x);
  const V ahead = select(
      flat, pole.z * state.r.y,
      mul_add(pole.z, mul_add(node_x, state.r.y, -(node_y * state.r.x)), tilt_squared * state.r.z));
  const V latitude = atan2(ahead, pole_length * mul_add(node_x, state.r.x, node_y * state.r.y));

  // Near 1, e comes from 1 - e, so that it lies on the side of 1 that the energy says.
  const V per_gm = 1.0 / abs(gm), from_k = conic.k * per_gm;
  const auto circle = from_k <= kRounding, parabola = conic.beta == kParabolicBeta;
  const V near_one = mul_add(-conic.beta * per_gm, conic.q, 1.0);
  const V e = select((gm > 0.0) & (from_k > 0.5), near_one, select(circle, 0.0, from_k));
  const V true_anomaly = select(
      circle, latitude, true_anomaly_of(plane_state(conic, start.place), sqrt(start.h_squared)));
  const V phase = select(circle, latitude, start.place.phase);
  return {
      {conic.q * units.length, e, select(parabola, 0.0, conic.beta) * units.speed * units.speed,
       start.h_squared * per_gm * units.length},
      {atan2(select(flat, 0.0, sqrt(tilt_squared)), pole.z), in_first_turn(atan2(node_y, node_x)),
       in_first_turn(latitude - true_anomaly)},
      {true_anomaly, mean_anomaly_of(conic, phase, e), units.plain_time(phase / conic.phase_rate)}};
}

// r / q at a true anomaly, or NaN at and beyond an asymptote. `spread` is (1 - e) / (1 + e), and
// under repulsion (1 + e) / (1 - e).
template <class V>
APSIDES_INLINE V distance_in_q(const SinCos<V>& half, const V& spread) {
  const V closeness = mul_add(spread * half.sin, half.sin, half.cos * half.cos);
  return select(closeness > 0.0, 1.0 / closeness, kNaN);
}

template <class V>
APSIDES_INLINE V spread_of(const Shape<V>& shape, const V& gm) {
  return shape.beta * (shape.q / abs(gm)) * (shape.q / shape.p);
}

template <class V>
APSIDES_INLINE State<V> in_space(const PlaneState<V>& at, const V& h,
                                 const Orientation<V>& angles) {
  const auto node = sincos(angles.raan), apse = sincos(angles.argp), tilt = sincos(angles.inc);
  const V rise = select(angles.inc == kPi, 0.0, tilt.sin);  // so that the orbit stays in its plane
  const auto turned = [&](const V& x, const V& y) APSIDES_INLINE_LAMBDA {
    const V to_node = mul_add(apse.cos, x, -(apse.sin * y)),
            ahead = mul_add(apse.sin, x, apse.cos * y);
    const V level = ahead * tilt.cos;
    return Vec3<V>{mul_add(node.cos, to_node, -(node.sin * level)),
                   mul_add(node.sin, to_node, node.cos * level), mul_add(ahead, rise, 0.0)};
  };
  return {turned(at.x, h * at.y_per_h), turned(at.vx, h * at.vy_per_h)};
}

// What the number given to `locate` is.
inline constexpr double kTrueAnomaly = 0, kMeanAnomaly = 1, kTimeFromPeriapsis = 2;

template <class V>
struct Location {
  State<V> state;
  Anomalies<V> anomalies;
  MaskOf<V> past_asymptote;
};

template <class V>
APSIDES_INLINE Location<V> locate(const Shape<V>& shape, const Orientation<V>& angles,
                                  const V& given_gm, const V& where, const V& meaning) {
  const auto by_angle = meaning == kTrueAnomaly, by_time = meaning == kTimeFromPeriapsis;
  const auto parabola = shape.beta == 0.0;
  // The unit of length is q, unless the body may be so far out that q is nothing.
  const V log2_gm = rough_log2(given_gm);
  const V reached = select(by_time, (log2_gm + 2.0 * rough_log2(where)) * (1.0 / 3),
                           rough_log2(shape.q) + (2.0 / 3) * rough_log2(where));
  const V far = select(parabola, reached, log2_gm - rough_log2(shape.beta) - 100.0);
  const Units<V> units(max(rough_log2(shape.q), far), given_gm, 0.5 * rough_log2(shape.beta));
  const V gm = units.scaled_gm(given_gm), q = shape.q * units.per_length;
  const V beta = select(parabola, kParabolicBeta, shape.beta * units.per_speed * units.per_speed);
  const Conic<V> conic(gm, beta, sqrt(abs(beta)), abs(gm) * shape.e, q);
  const V h = sqrt(abs(gm) * (shape.p * units.per_length));

  const V time = select(by_time, units.scaled_time(where), where / parabolic_motion(conic));
  const V phase = select(by_time | parabola, time * conic.phase_rate,
                         select(conic.bound(), where, where / shape.e));
  Place<V> place{};
  if (!all(by_angle)) place = place_at(conic, phase);
  auto past_asymptote = no_lanes<V>();
  if (any(by_angle)) {
    const auto half = sincos(0.5 * where);
    const V spread = spread_of(shape, given_gm), distance = distance_in_q(half, spread);
    const V sine = 2.0 * half.sin * half.cos * distance * (q / h) * conic.root_beta;
    const V cosine = mul_add(-spread * half.sin, half.sin, half.cos * half.cos) * distance;
    place = select(by_angle, place_of(conic, sine, cosine), place);
    past_asymptote = by_angle & is_nan(distance);
  }

  const PlaneState<V> at = plane_state(conic, place);
  // What was given comes back unrounded.
  const auto as_given = (place.phase == phase) | !conic.bound();
  const Anomalies<V> anomalies{
      select(by_angle, reduce_angle(where), true_anomaly_of(at, h)),
      select((meaning == kMeanAnomaly) & as_given, where,
             mean_anomaly_of(conic, place.phase, shape.e)),
      select(by_time & as_given, where, units.plain_time(place.phase / conic.phase_rate))};
  return {units.plain(in_space(at, h, angles)), anomalies, past_asymptote};
}

}  // namespace apsides::APSIDES_ISA
