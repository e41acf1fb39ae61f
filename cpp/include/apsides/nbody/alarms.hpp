// When a step of the map must go to the adaptive method instead. Each gives a risk, which is too
// high above one. All are judged at the kick, in the middle of the step, so time runs either way.
#pragma once

#include "apsides/simd/state.hpp"

namespace apsides::APSIDES_ISA {

// The square of how far a pair moves in a step, with room for its radii, over that of its distance.
template <class V>
APSIDES_INLINE V crossing_of(const Vec3<V>& velocity, const V& h2, const V& radii,
                             const V& inverse_square) {
  return mul_add(dot(velocity, velocity), h2, (radii + radii) * radii) * inverse_square;
}

// A pair may pass or touch between two kicks; or its own time scale is under 20 steps; or it is
// near, and its pull is neither weak nor slow to change. `tide` is its gm h^2 / d^3, and
// `nearness` is the product of its two positions over d^2.
template <class V>
APSIDES_INLINE V encounter_risk(const V& tide, const V& crossing, const V& nearness) {
  const V square = select(nearness > 1.0, crossing * crossing, 0.0);
  return max(1.6 * crossing, tide * mul_add(1e8 * square, square, 400.0));
}

// The star is no perturber, but for how far it is from the centre of the body's Kepler orbit.
template <class V>
APSIDES_INLINE V star_risk(const V& tide, const V& crossing, const V& offset_square) {
  return max(1.6 * crossing, (160'000.0 * tide) * (tide * offset_square));
}

// Kicks that are too few for the orbit: under ten to a circle, or in a plunge towards periapsis.
template <class V>
APSIDES_INLINE V pace_risk(const State<V>& orbit, const V& h2, const V& tide,
                           const V& inverse_square) {
  const V radial = dot(orbit.r, orbit.v) * inverse_square;
  return mul_add(mul_add(30.0 * radial, radial, dot(orbit.v, orbit.v) * inverse_square), h2,
                 tide + tide) *
         (1 / 1.35);
}

// From the centre of mass. Under attraction a straight line errs on the far side.
template <class V>
APSIDES_INLINE V escape_risk(const State<V>& state, double h, double distance) {
  const Vec3<V> ahead = mul_add(V(h), state.v, state.r);
  return max(dot(ahead, ahead), dot(state.r, state.r)) * (1.02 / (distance * distance));
}

// A NaN anywhere reaches the acceleration.
template <class V>
APSIDES_INLINE MaskOf<V> is_alarming(const V& risk, const Vec3<V>& acceleration) {
  return !(mul_add(0.0, acceleration.x + acceleration.y + acceleration.z, risk) <= 1.0);
}

}  // namespace apsides::APSIDES_ISA
