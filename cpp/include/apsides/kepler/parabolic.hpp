// Barker's equation for the parabola, D + D^3/3 = M, within 2 ulp.
#pragma once

#include "apsides/simd/exact.hpp"
#include "apsides/simd/powers.hpp"

namespace apsides::APSIDES_ISA {

// The real root of x^3 + 3 q x = 2 r to 2e-5, for q, r >= 0 and not both zero.
// This is Cardano's formula, arranged so that nothing cancels.
template <class V>
APSIDES_INLINE V rough_cubic_root(const V& q, const Like<V>& r) {
  const V q2 = q * q;
  const V cube = r + sqrt(mul_add(q2, q, r * r));
  const V w = cube * rough_inverse_cbrt(cube);
  return 2.0 * r * w / mul_add(w, w + q, q2);
}

// For any finite M.
template <class V>
APSIDES_INLINE V parabolic_anomaly(const V& mean_anomaly) {
  const V size = abs(mean_anomaly);
  // Far out only the cube matters, so M can be scaled into range; the linear term stays negligible.
  const auto huge = size > 0x1p780, large = size > 0x1p450;
  const V m = size * select(huge, 0x1p-600, select(large, 0x1p-330, 1.0));
  V d = rough_cubic_root(V(1.0), 1.5 * m);
  for (int i = 0; i < 2; ++i) {
    const V square = d * d;
    d = d - mul_add(d, square, 3.0 * (d - m)) / mul_add(3.0, square, 3.0);
  }
  d = d * select(huge, 0x1p200, select(large, 0x1p110, 1.0));
  return times_sign(select(size < 0x1p-30, size, d), mean_anomaly);
}

}  // namespace apsides::APSIDES_ISA
