// Kepler's problem for a small part of an orbit, in universal variables (Danby 1992, section 6.9).
//
// Everything is in units of the start's distance and of the step. Series then stand in for the
// circular functions, and one correction of high order is nearly always enough.
#pragma once

#include "apsides/simd/columns.hpp"

namespace apsides::APSIDES_ISA {

// Stumpff's c2 or c3, to rounding for |z| < 2.
template <int n, class T>
APSIDES_INLINE T stumpff(const T& z, const T& z2, const T& z4) {
  static constexpr auto c = [] {
    std::array<double, 9> terms{n == 2 ? 0.5 : 1.0 / 6};
    for (int k = 1; k < 9; ++k) terms[k] = -terms[k - 1] / ((2 * k + n - 1) * (2 * k + n));
    return terms;
  }();
  const auto two = [&](int k) APSIDES_INLINE_LAMBDA { return mul_add(z, T(c[k + 1]), T(c[k])); };
  const T tail = mul_add(z4, mul_add(z2, two(7), two(5)), mul_add(z2, two(3), two(1)));
  return mul_add(z, tail, T(c[0]));
}

// NaN if the step is too long for this.
template <class T>
APSIDES_INLINE State<T> drifted(const State<T>& from, const Plain<T>& gm, double dt) {
  using V = Plain<T>;
  const Vec3<T> stride = T(dt) * from.v;
  const T inverse = inverse_root(dot(from.r, from.r)), inverse_square = inverse * inverse;
  const T radial = dot(from.r, stride) * inverse_square;
  const T pull = (T(gm * dt * dt) * inverse) * inverse_square;
  const T excess = mul_add(dot(stride, stride), inverse_square, -pull), binding = pull - excess;

  // Kepler's equation is s + radial G2 + excess G3 = 1.
  const V a = plain(radial), b = plain(excess);
  V s = mul_add(a,
                mul_add(a, mul_add(a, -0.625, 0.5),
                        mul_add(b, 5.0 / 12, mul_add(plain(binding), 1.0 / 24, -0.5))),
                mul_add(b, -1.0 / 6, 1.0));
  T g0, g1, g2, rate, per_r, newton;
  for (int pass = 0;; ++pass) {
    const T square = s * s, z = binding * square, z2 = z * z, z4 = z2 * z2;
    const T g3 = (square * T(s)) * stumpff<3>(z, z2, z4);
    g2 = square * stumpff<2>(z, z2, z4);
    g1 = mul_add(-binding, g3, T(s)), g0 = mul_add(-binding, g2, T(1.0));
    per_r = reciprocal(mul_add(radial, g1, mul_add(excess, g2, T(1.0))));
    newton = mul_add(-radial, g2, mul_add(-excess, g3, T(1.0 - s))) * per_r;
    rate = mul_add(radial, g0, excess * g1);
    const auto is_far = (abs(plain(newton)) > 4e-3) | (abs(plain(z)) > 4.0);
    if (!any(is_far)) [[likely]]
      break;
    s = select(is_far, pass < 8 ? s + plain(newton) : V(kNaN), s);
  }

  // The equation's own series about s, reverted to the fourth order. What is left of the fifth is
  // an error in the time alone, of 1e-15 of the step at most.
  const T c2 = 0.5 * (rate * per_r),
          c3 = (1.0 / 6) * (mul_add(excess, g0, -(binding * radial) * g1) * per_r);
  const T third = mul_add(c2 + c2, c2, -c3);
  const T fourth = c2 * mul_add(T(5.0), mul_add(-c2, c2, c3), (1.0 / 12) * binding);
  const T newton2 = newton * newton;
  const T delta = mul_add(newton2, mul_add(newton2, fourth, mul_add(newton, third, -c2)), newton);
  const T delta2 = delta * delta, z = binding * delta2;
  const T d1 = mul_add(delta * z, mul_add(z, T(1.0 / 120), T(-1.0 / 6)), delta);
  const T d2 = delta2 * mul_add(z, T(-1.0 / 24), T(0.5));
  g2 = mul_add(g0, d2, mul_add(g1, d1, g2));
  g1 = mul_add(-binding * g1, d2, mul_add(g0, d1, g1));

  const T f = -pull * g2, g = mul_add(radial, g2, g1);
  per_r = reciprocal(mul_add(radial, g1, mul_add(excess, g2, T(1.0))));
  const T f_rate = ((-1 / dt) * (pull * g1)) * per_r, g_rate = f * per_r;
  return {from.r + mul_add(f, from.r, g * stride),
          from.v + mul_add(f_rate, from.r, g_rate * from.v)};
}

// `count` states, which must have a register's worth of others after them.
template <class T>
[[gnu::noinline]] void drift(Columns from, Columns to, Columns gm, std::ptrdiff_t count,
                             double dt) {
  const auto move = [&]<class U>(std::ptrdiff_t i) APSIDES_INLINE_LAMBDA {
    const State<U> start = from.at(0, i).state<U>();
    to.at(0, i).put(0, dt == 0 ? start : drifted(start, gm.at(0, i).number<Plain<U>>(), dt));
  };
  std::ptrdiff_t i = 0;
  if constexpr (std::is_same_v<T, Native>) {
    for (; i + kWidth < count; i += 2 * kWidth) move.template operator()<Lanes<2 * kWidth>>(i);
  }
  for (; i < count; i += kWidth) move.template operator()<T>(i);
}

}  // namespace apsides::APSIDES_ISA
