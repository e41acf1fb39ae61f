// The collinear Lagrange points, as distances from the nearest body in units of the separation.
//
// Each is the one root in (0, 1] of Euler's quintic, which keeps its relative accuracy however
// small the mass ratio is.
#pragma once

#include "apsides/simd/powers.hpp"

namespace apsides::APSIDES_ISA {

// The distance g from a body with mass fraction m to the point beyond it (side +1), or to the
// point between the bodies (side -1, for m <= 1/2):
//   g^5 + side (3 - m) g^4 + (3 - 2m) g^3 = m (1 + side g)^2
template <class V>
APSIDES_INLINE V collinear_distance(const V& m, const V& side) {
  // In x = g / (m/3)^(1/3) the root is near 1 for every m. Newton's method then needs 7 steps.
  const V scale = cbrt(m * 0x1p300 / 3.0) * 0x1p-100;
  V x = 1.0;
  for (int i = 0; i < 10; ++i) {
    const V g = scale * x, reach = mul_add(side, g, 1.0);
    const V quadratic = mul_add(g, mul_add(side, 3.0 - m, g), 3.0 - 2.0 * m);
    const V slope = mul_add(g, mul_add(4.0 * side, 3.0 - m, 5.0 * g), 9.0 - 6.0 * m);
    x = x - (x * x * x * quadratic - 3.0 * reach * reach) /
                (x * x * slope - 6.0 * side * scale * reach);
  }
  return scale * x;
}

}  // namespace apsides::APSIDES_ISA
