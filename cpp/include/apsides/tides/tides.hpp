// The tidal field of a point mass, and the Roche lobe.
#pragma once

#include "apsides/rotating/lagrange.hpp"
#include "apsides/simd/vec3.hpp"

namespace apsides::APSIDES_ISA {

// strength (3 n n^T - I), row by row, for the unit vector n; the strength is gm / R^3.
template <class V>
APSIDES_INLINE std::array<V, 9> tidal_tensor(const Vec3<V>& n, const V& strength) {
  std::array<V, 9> tensor;
  APSIDES_UNROLL
  for (int i = 0; i < 9; ++i)
    tensor[i] = strength * mul_add(n[i / 3] * n[i % 3], 3.0, i % 4 == 0 ? -1.0 : 0.0);
  return tensor;
}

// g(r + offset) - g(r) for a mass at the origin. As in Encke's method, the ratio of the two
// distances cubed, less one, is formed from the offset and not by a difference.
template <class V>
APSIDES_INLINE Vec3<V> tidal_acceleration(const Vec3<V>& offset, const Vec3<V>& r, const V& gm) {
  const V distance = length(r), moved = length(r + offset), ratio = moved / distance;
  const V per_distance = 1.0 / distance, pull = gm / moved / moved;
  const Vec3<V> n = per_distance * r, d = per_distance * offset;
  const V excess = dot(d, d + V(2.0) * n) * (ratio + 1.0 / (1.0 + ratio));
  const Vec3<V> nearby = (pull / ratio) * (excess * n - d);
  const Vec3<V> direct = (gm / distance / distance) * n - pull * unit_vector(r + offset);
  return select((ratio > 0.5) & (ratio < 2.0), nearby, direct);
}

// A body with the mass fraction `own` at the origin, and its companion at x = 1.
template <class V>
struct RochePotential {
  V own, other;

  // Minus the potential, less a constant, at a distance r along the unit vector with these x and z;
  // then its slope along r. The companion's pull is taken with the centrifugal term that cancels
  // it.
  APSIDES_INLINE std::array<V, 2> at(const V& r, const V& x, const V& z) const {
    const V d = sqrt(mul_add(r - x, r - x, (1.0 - x) * (1.0 + x))), level = (1.0 - z) * (1.0 + z);
    const V nearer = (2.0 * x - r) / (1.0 + d);  // (1 - d) / r
    const V tide = mul_add(x * nearer, 2.0 + d, -1.0) / (d * (1.0 + d));
    const V tide_slope = mul_add(x * nearer, mul_add(d, 1.0 + d, 1.0), -1.0) / (d * d * d);
    return {own / r + r * r * mul_add(other, tide, 0.5 * level),
            r * mul_add(other, tide_slope, level) - own / r / r};
  }

  APSIDES_INLINE V distance_to_l1() const {
    const V from_smaller = collinear_distance(min(own, other), V(-1.0));
    return select(own <= other, from_smaller, 1.0 - from_smaller);
  }

  // Where `at` falls to `lobe`. It is convex, so after one step Newton's method rises to the root:
  // in a few steps, but by halves at L1 itself, where the root is double.
  APSIDES_INLINE V reach(const V& lobe, const V& l1, const V& x, const V& z) const {
    V r = own / lobe;
    auto active = x < 1.0;
    for (int pass = 0; pass < 64 && any(active); ++pass) {
      const auto [value, slope] = at(r, x, z);
      const V step = (lobe - value) / slope;
      if (pass > 0) active = active & (step > kEpsilon * r) & (slope < 0.0);
      r = select(active, min(r + step, l1), r);
    }
    return select(x < 1.0, r, l1);
  }
};

}  // namespace apsides::APSIDES_ISA
