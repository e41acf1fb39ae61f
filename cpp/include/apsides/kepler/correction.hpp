// The one high-order step that the elliptic and hyperbolic solvers share.
#pragma once

#include "apsides/simd/lanes.hpp"

namespace apsides::APSIDES_ISA {

// The step from a point to the nearby root of Kepler's equation f, by reversion of its Taylor
// series (Abramowitz and Stegun 3.6.25). One division; the error is of sixth order.
// The higher derivatives repeat: f'''' = repeat f'', with repeat -1 for ellipses, +1 for
// hyperbolas.
template <int repeat, class V>
APSIDES_INLINE V root_correction(const V& f, const V& first, const V& second, const V& third) {
  const V inverse = 1.0 / first;
  const V newton = -f * inverse;
  // The coefficients of the series, each times the power of the Newton step that it meets, so
  // that they stay of modest size however small the first derivative is.
  const V a = 0.5 * newton * (second * inverse);
  const V square = newton * newton;
  const V b = (1.0 / 6) * square * (third * inverse);
  const V a2 = a * a;
  const V c = repeat * (1.0 / 12) * square;  // times a, the fourth derivative's coefficient
  const V odd = mul_add(5.0, b - a2, -1.0 - c);
  const V even = mul_add(a2, mul_add(14.0, a2, mul_add(-21.0, b, mul_add(6.0, c, 2.0))),
                         b * mul_add(3.0, b, mul_add(-0.6, c, -1.0)));
  return mul_add(newton, mul_add(a, odd, even), newton);
}

}  // namespace apsides::APSIDES_ISA
