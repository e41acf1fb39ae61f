// Where a body stands in an observer's sky, and how bright it is.
#pragma once

#include "apsides/simd/circular.hpp"
#include "apsides/simd/exponential.hpp"
#include "apsides/solar_system/chebyshev.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
APSIDES_INLINE V angle_between(const Vec3<V>& a, const Vec3<V>& b) {
  const Vec3<V> normal = cross(a, b);
  return atan2(sqrt(dot(normal, normal)), dot(a, b));
}

// All three states are barycentric: the body's when its light left, and the others' when it came.
// Gives ra, dec, their rates, the distances from the observer and the Sun, the phase angle, the
// elongation and the altitude.
template <class V>
APSIDES_INLINE std::array<V, 9> sky_place(const State<V>& body, const State<V>& observer,
                                          const State<V>& sun, const Vec3<V>& zenith) {
  const Vec3<V> r = body.r - observer.r;
  const V distance = sqrt(dot(r, r));
  const Vec3<V> line = (1.0 / distance) * r;
  // The light time changes too, so the body is seen to move at another pace.
  const V lag = dot(line, body.v - observer.v) / (kLightSpeed + dot(line, body.v));
  const Vec3<V> v = (1.0 - lag) * body.v - observer.v;
  const V square = mul_add(r.x, r.x, r.y * r.y), across = sqrt(square);
  const V signed_ra = atan2(r.y, r.x), ra = signed_ra + 2 * std::numbers::pi;
  const Vec3<V> from_sun = mul_add(distance / kLightSpeed, sun.v, body.r - sun.r);
  const Vec3<V> apparent = mul_add(V(1 / kLightSpeed), observer.v, line);
  return {select(signed_ra >= 0.0, signed_ra, select(ra < 2 * std::numbers::pi, ra, 0.0)),
          atan2(r.z, across),
          select(square > 0.0, (r.x * v.y - r.y * v.x) / square, 0.0),
          select(square > 0.0, (v.z - line.z * dot(line, v)) / across, 0.0),
          distance,
          sqrt(dot(from_sun, from_sun)),
          angle_between(from_sun, r),
          angle_between(sun.r - observer.r, r),
          std::numbers::pi / 2 - angle_between(zenith, apparent)};
}

// The IAU's H, G law (Bowell et al. 1989), or with `is_comet` M1 + 5 log(distance) + K1 log(r).
template <class V>
APSIDES_INLINE V magnitude(const V& absolute, const V& slope, const MaskOf<V>& is_comet,
                           const V& distance, const V& sun_distance, const V& phase) {
  const auto log10 = [](const V& x) APSIDES_INLINE_LAMBDA {
    return std::numbers::log10e * log(Compensated<V>{max(x, kSmallestNormal), 0.0});
  };
  const SinCos<V> half = sincos(0.5 * phase);
  const V tangent = abs(half.sin / half.cos);
  const V lit =
      (1.0 - slope) * exp(-3.33 * pow(tangent, 0.63)) + slope * exp(-1.87 * pow(tangent, 1.22));
  return absolute + 5.0 * log10(distance) + select(is_comet, slope, 5.0) * log10(sun_distance) -
         select(is_comet, 0.0, 2.5 * log10(lit));
}

}  // namespace apsides::APSIDES_ISA
