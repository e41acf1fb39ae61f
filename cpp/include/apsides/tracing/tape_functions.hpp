// The values of a tape's nonlinear operations. Outside its domain a function gives NaN.
#pragma once

#include "apsides/kepler/hyperbolic.hpp"
#include "apsides/simd/circular.hpp"
#include "apsides/simd/exponential.hpp"
#include "apsides/tracing/tape.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
[[gnu::noinline]] V general_power(V base, double exponent) {
  const V size = pow(abs(base), exponent);
  const double parity = std::abs(std::fmod(exponent, 2));
  if (parity == 0) return size;
  return parity == 1 ? times_sign(size, base) : select(base < 0.0, kNaN, size);
}

template <class V>
APSIDES_INLINE V power_value(const V& base, double exponent) {
  const double halves = std::abs(2 * exponent);
  if (!(halves <= 18) || halves != static_cast<int>(halves)) return general_power(base, exponent);
  V result = static_cast<int>(halves) % 2 == 1 ? sqrt(base) : V(1.0);
  for (int n = static_cast<int>(halves) / 2; n > 0; --n) result = result * base;
  return exponent < 0 ? 1.0 / result : result;
}

template <class V>
[[gnu::noinline]] V circular_value(Op op, V a, V b) {
  if (op == Op::sin || op == Op::cos || op == Op::tan) {
    const auto angle = sincos(a);
    return op == Op::sin ? angle.sin : op == Op::cos ? angle.cos : angle.sin / angle.cos;
  }
  if (op == Op::arctan) b = 1.0;
  if (op == Op::arcsin || op == Op::arccos) b = sqrt((1.0 - a) * (1.0 + a));
  if (op == Op::arccos) std::swap(a, b);
  return atan2(a, b);
}

template <class V>
[[gnu::noinline]] V exponential_value(Op op, V a) {
  if (op == Op::exp) return exp(a);
  const V size = op == Op::tanh ? min(40.0, abs(a)) : abs(a);
  const auto [sinh_less_x, cosh_less_one] = hyperbolic_excess(size);
  const V sinh = times_sign(size + sinh_less_x, a);
  if (op == Op::expm1) return select(a > -1.0, sinh + cosh_less_one, exp(a) - 1.0);
  if (op == Op::tanh) return select(size > 19.5, times_sign(1.0, a), sinh / (1.0 + cosh_less_one));
  return op == Op::sinh ? sinh : 1.0 + cosh_less_one;
}

template <class V>
[[gnu::noinline]] V logarithmic_value(Op op, V a) {
  if (op == Op::arcsinh || op == Op::arccosh) {
    const V argument = op == Op::arcsinh ? a : sqrt(a - 1.0) * sqrt(a + 1.0);
    return asinh(argument) + 0.0 * argument;
  }
  const V ratio_less_one = 2.0 * abs(a) / (1.0 - abs(a));
  const auto tiny = (a < kSmallestNormal) & (a > 0.0);
  const auto argument = op == Op::log ? Compensated<V>{a * select(tiny, 0x1p54, 1.0), 0.0}
                                      : two_sum(op == Op::log1p ? a : ratio_less_one, 1.0);
  const auto inside = (argument.high > 0.0) & is_finite(argument.high);
  const V result =
      select(inside, log(argument, select(tiny, op == Op::log ? -54.0 : 0.0, 0.0)), kNaN);
  return op == Op::arctanh ? times_sign(0.5 * result, a) : result;
}

// The elliptic solver packs two registers into one of floats.
[[gnu::noinline]] inline Native kepler_value(Op op, Native mean_anomaly, Native e) {
  const auto valid =
      is_finite(mean_anomaly) &
      (op == Op::eccentric_anomaly ? (e >= 0.0) & (e <= 1.0) : (e >= 1.0) & is_finite(e));
  mean_anomaly = select(valid, mean_anomaly, 1.0), e = select(valid, e, 1.0);
  using Two = Pair<Native>;
  return select(valid,
                op == Op::eccentric_anomaly
                    ? eccentric_anomaly(Two(mean_anomaly, mean_anomaly), Two(e, e)).low
                    : hyperbolic_anomaly(mean_anomaly, e),
                kNaN);
}
inline OneLane kepler_value(Op op, OneLane mean_anomaly, OneLane e) {
  return kepler_value(op, Native(mean_anomaly.value), Native(e.value)).lane(0);
}

template <class V>
APSIDES_INLINE V nonlinear_value(const Instruction& step, const V& a, const V& b) {
  switch (step.op) {
    case Op::quotient: return a / b;
    case Op::power: return power_value(a, step.c);
    case Op::cbrt: return select(a == 0.0, a, times_sign(cbrt(abs(a)), a));
    case Op::exp:
    case Op::expm1:
    case Op::sinh:
    case Op::cosh:
    case Op::tanh: return exponential_value(step.op, a);
    case Op::log:
    case Op::log1p:
    case Op::arcsinh:
    case Op::arccosh:
    case Op::arctanh: return logarithmic_value(step.op, a);
    case Op::eccentric_anomaly:
    case Op::hyperbolic_anomaly: return kepler_value(step.op, a, b);
    default: return circular_value(step.op, a, b);
  }
}

}  // namespace apsides::APSIDES_ISA
