// From the true anomaly to the mean anomaly of any conic.
#pragma once

#include "apsides/kepler/true_anomaly.hpp"

namespace apsides::APSIDES_ISA {

// E - e sin E for |E| <= pi, as a sum of terms of one sign; gap = 1 - e.
template <class V>
APSIDES_INLINE V elliptic_mean_anomaly(const V& anomaly, const V& e, const V& gap) {
  const V z = anomaly * anomaly;
  return anomaly * mul_add(e * z, stumpff_series<3, 14>(z), gap);
}

// sinh H - H, given both.
template <class V>
APSIDES_INLINE V sinh_less_anomaly(const V& sinh, const V& anomaly) {
  const V z = anomaly * anomaly;
  return select(z > 4.0, sinh - anomaly, anomaly * z * stumpff_series<3, 12>(-z));
}

// For any finite true anomaly and e >= 0. NaN at and beyond a hyperbola's asymptotes.
template <class V>
APSIDES_INLINE V mean_anomaly(const V& true_anomaly, const V& e) {
  const auto half = sincos(0.5 * true_anomaly);
  const V gap = abs(1.0 - e);
  // rise / run is tan(E/2), tanh(H/2) or D.
  const V rise = times_sign(half.sin, half.cos) * select(e == 1.0, 1.0, sqrt(gap / (1.0 + e)));
  const V run = abs(half.cos);
  V result = 0.0;
  if (any(e < 1.0)) {
    result = min(kPi, max(-kPi, elliptic_mean_anomaly(2.0 * atan2(rise, run), e, gap)));
  }
  if (any(e >= 1.0)) {
    const V sinh = 2.0 * rise * run / ((run - rise) * (run + rise));
    const V d = rise / run;
    const V hyperbolic =
        select(abs(rise) < run, mul_add(gap, sinh, sinh_less_anomaly(sinh, asinh(sinh))), kNaN);
    result = select(e < 1.0, result, select(e > 1.0, hyperbolic, mul_add(d * d, d / 3.0, d)));
  }
  if (const auto tiny = abs(true_anomaly) < kProportionalAnomaly; any(tiny)) [[unlikely]] {
    result = select(tiny, true_anomaly / rate_at_periapsis(e), result);
  }
  return result;
}

}  // namespace apsides::APSIDES_ISA
