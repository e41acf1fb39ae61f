// Two-body motion from a state, for every conic and either sign of gm.
//
// Both ends are placed on the conic from periapsis, and the end is turned into the axes of the
// start. Unlike the Lagrange f and g, this does not cancel on a hyperbola flown in and out again.
// A radial orbit bounces at the centre, as the limit of thin ellipses does.
#pragma once

#include "apsides/twobody/conic.hpp"

namespace apsides::APSIDES_ISA {

// Near apoapsis, E and M are close to pi and hold sin E only absolutely. A body dropped from rest
// needs it relatively, so a short arc there is measured from apoapsis: A + e sin A = pi - M.
template <class V>
APSIDES_INLINE V sine_near_apoapsis(const Conic<V>& conic, const Place<V>& start,
                                    const V& phase_step, const Place<V>& end) {
  const auto per_sine = [&](const Place<V>& place) APSIDES_INLINE_LAMBDA {
    const V angle = kPi - abs(place.anomaly), z = angle * angle;  // A / sin A, plus e
    return polynomial(z, std::array{1.0, 1.0 / 6, 7.0 / 360, 31.0 / 15120, 127.0 / 604800}) +
           conic.lean;
  };
  return mul_add(start.sine, per_sine(start), -phase_step) / per_sine(end);
}

// Takes a vector of the orbit's plane, as PlaneState has it, into the axes of the start.
template <class V>
class PlaneAxes {
 public:
  APSIDES_INLINE PlaneAxes(const Vec3<V>& r, const Osculation<V>& start)
      : outward_(start.per_r * r), along_(cross(start.h, outward_)) {
    const PlaneState<V> from = plane_state(start.conic, start.place);
    cosine_ = from.x * start.per_r;
    sine_per_h_ = from.y_per_h * start.per_r;
    h_sine_ = dot(start.h, sine_per_h_ * start.h);
  }

  APSIDES_INLINE Vec3<V> operator()(const V& x, const V& y_per_h) const {
    return mul_add(mul_add(x, cosine_, y_per_h * h_sine_), outward_,
                   mul_add(y_per_h, cosine_, -(x * sine_per_h_)) * along_);
  }

 private:
  Vec3<V> outward_, along_;         // of lengths 1 and h
  V cosine_, sine_per_h_, h_sine_;  // of the start's true anomaly
};

// The flight of a state that is in its own Units.
template <class V>
struct Arc {
  Osculation<V> start;
  V phase_step;
  Place<V> place;  // at the end
  State<V> end;
  V end_r;
};

template <class V>
APSIDES_INLINE Arc<V> arc_from(const State<V>& state, const V& dt, const V& gm) {
  const Osculation<V> start = osculation(state, gm, 0, dt);
  const Conic<V>& conic = start.conic;
  const V phase_step = conic.phase_rate * dt;
  Place<V> place = place_at(conic, start.place.phase + phase_step);
  const auto at_top =
      conic.bound() & (abs(start.place.anomaly) > kPi - 0.02) & (abs(phase_step) < 0.04);
  if (any(at_top)) [[unlikely]] {
    place.sine =
        select(at_top, sine_near_apoapsis(conic, start.place, phase_step, place), place.sine);
  }

  const PlaneState<V> to = plane_state(conic, place);
  const PlaneAxes<V> turned(state.r, start);
  return {start, phase_step, place, {turned(to.x, to.y_per_h), turned(to.vx, to.vy_per_h)}, to.r};
}

// With no force that a double can hold, or no time, the path is straight.
template <class V>
APSIDES_INLINE MaskOf<V> is_straight(const V& scaled_gm, const V& dt) {
  return (abs(scaled_gm) < 0x1p-1000) | (dt == 0.0);
}

template <class V>
APSIDES_INLINE State<V> straight_on(const State<V>& state, const V& dt) {
  return {select(dt == 0.0, state.r, mul_add(dt, state.v, state.r)), state.v};
}

template <class V>
APSIDES_INLINE State<V> propagate(const State<V>& state, const V& dt, const V& gm) {
  const Units<V> units(state, gm);
  const V scaled_gm = units.scaled_gm(gm);
  const State<V> end =
      units.plain(arc_from(units.scaled(state), units.scaled_time(dt), scaled_gm).end);
  const auto straight = is_straight(scaled_gm, dt) | (gm == 0.0);
  if (any(straight)) [[unlikely]]
    return select(straight, straight_on(state, dt), end);
  return end;
}

}  // namespace apsides::APSIDES_ISA
