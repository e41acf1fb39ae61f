// Kepler's equation for the hyperbola, e sinh H - H = M, within 4 ulp and without iteration.
#pragma once

#include "apsides/kepler/elliptic.hpp"
#include "apsides/kepler/parabolic.hpp"
#include "apsides/simd/exponential.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
APSIDES_INLINE V correct_hyperbolic(const V& anomaly, const V& m, const V& e, const V& gap) {
  const auto [sinh_less_x, cosh_less_one] = hyperbolic_excess(anomaly);
  const V f = cancelling_mul_add(e, sinh_less_x, cancelling_mul_add(gap, anomaly, -m));
  const V slope = mul_add(e, cosh_less_one, gap);
  return anomaly +
         root_correction<1>(f, slope, e * (sinh_less_x + anomaly), mul_add(e, cosh_less_one, e));
}

// The root of e (sinh H - H) + gap H = M, for e >= 1 and gap in [0, 2e]. Kepler's equation has
// gap = e - 1, and under repulsion e + 1.
template <class V>
APSIDES_INLINE V solve_hyperbolic(const V& mean_anomaly, const V& e, const V& gap) {
  const V m = abs(mean_anomaly);
  // Here H is lost in rounding beside e sinh H, and the starter is the answer.
  const auto far = max(m, e) > 0x1p64;
  // Cutting sinh after its cubic term bounds H from above, and H = asinh((M + H) / e) tightens
  // the bound to 2%. Two corrections are then more than enough.
  const V inverse_e = 1.0 / min(e, 0x1p64);
  const V bound = rough_cubic_root(2.0 * min(gap, 0x1p64) * inverse_e,
                                   3.0 * min(max(m, kTinyMeanAnomaly), 0x1p64) * inverse_e);
  const V start = asinh(mul_add(e - gap, select(far, 0.0, bound), m) / e);
  V anomaly = start;
  APSIDES_NO_UNROLL
  for (int i = 0; i < 2; ++i) anomaly = correct_hyperbolic(anomaly, m, e, gap);
  anomaly = select(far, start, anomaly);
  if (const auto tiny = m < kTinyMeanAnomaly; any(tiny)) [[unlikely]] {
    anomaly = select(tiny, tiny_anomaly(m, gap), anomaly);
  }
  return times_sign(anomaly, mean_anomaly);
}

// For any finite M and e >= 1.
template <class V>
APSIDES_INLINE V hyperbolic_anomaly(const V& mean_anomaly, const V& e) {
  return solve_hyperbolic(mean_anomaly, e, e - 1.0);
}

// cosh H - 1 from sinh H.
template <class V>
APSIDES_INLINE V hyperbolic_versine(const V& sinh) {
  const V size = abs(sinh);
  return select(size > 0x1p60, size, size * size / (1.0 + sqrt(mul_add(size, size, 1.0))));
}

}  // namespace apsides::APSIDES_ISA
