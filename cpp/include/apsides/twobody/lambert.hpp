// Lambert's problem, in the variables of Lancaster and Blanchard that Izzo 2015, Celest. Mech. Dyn.
// Astron. 121, 1, uses: lambda for the geometry, x for the orbit and T for the time.
//
// Here T(x) is a sum of positive terms, so it keeps its relative accuracy at the parabola, at 180
// degrees and on the shortest chords. Each root is bracketed, and takes about four Halley steps.
#pragma once

#include "apsides/kepler/mean_anomaly.hpp"
#include "apsides/simd/vec3.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
struct TimeCurve {
  V lambda, kappa;  // kappa = 1 - lambda^2 = chord / semi-perimeter
  V turns;          // pi times the revolutions

  APSIDES_INLINE V y_at(const V& x) const { return sqrt(mul_add(lambda * x, lambda * x, kappa)); }
  // y - lambda x
  APSIDES_INLINE V eta_at(const V& x, const V& y) const {
    const V sum = y + abs(lambda * x);
    return select(lambda * x > 0.0, kappa / sum, sum);
  }
  APSIDES_INLINE V one_plus_lambda() const {
    return select(lambda < 0.0, kappa / (1.0 - lambda), 1.0 + lambda);
  }

  // T and its first three derivatives (Izzo's equation 22).
  [[gnu::noinline]] std::array<V, 4> at(const V& x) const {
    const V y = y_at(x), eta = eta_at(x, y);
    const V u = select(abs(x) == 1.0, 0x1p-100, (1.0 - x) * (1.0 + x));
    const V root = sqrt(abs(u)), per_u = 1.0 / u, per_root = root * abs(per_u), sine = eta * root;
    const auto open = u < 0.0;
    V psi = 0.0;
    if (!all(open)) psi = atan2(sine, mul_add(x, y, lambda * u));
    if (any(open)) psi = select(open, asinh(sine), psi);
    const V w = psi * per_root;
    const V excess = select(open & (psi > 2.0), (sine - psi) * per_root * -per_u,
                            w * w * w * stumpff_series<3, 14>(times_sign(psi * psi, u)));
    const V chord_term = one_plus_lambda() * select(x > 0.0, kappa / (x + y), (y - x) * per_u);
    const V time = excess + chord_term + turns * per_root * per_u;

    const V per_y = 1.0 / y, ratio = lambda * per_y, cube = kappa * ratio * ratio * ratio;
    V first = mul_add(3.0 * x, time, -2.0 * mul_add(lambda * x, kappa, eta) * per_y) * per_u;
    V second = mul_add(3.0, time, mul_add(5.0 * x, first, 2.0 * cube)) * per_u;
    // These forms are 0/0 at the parabola, where the slope is -2 (1 - lambda^5) / 5.
    const V from_parabola = select(turns == 0.0, abs(x - 1.0), 1.0);
    const V limit = -0.4 * (kappa / one_plus_lambda()) *
                    polynomial(lambda, std::array{1.0, 1.0, 1.0, 1.0, 1.0});
    first = select(from_parabola < 1e-7, limit, first);
    second = select(from_parabola < 1e-5, -1.8 * first, second);
    return {time, first, second,
            mul_add(7.0 * x, second, mul_add(8.0, first, -6.0 * cube * ratio * ratio * x)) * per_u};
  }

  // The x in (low, high) where the given derivative of T equals `goal`; NaN if none is reached.
  // `rising` is the sign of the next derivative there. A lane that has converged stays as it is.
  template <int derivative>
  [[gnu::noinline]] V solve(const V& goal, V x, V low, V high, const V& rising,
                            MaskOf<V> active) const {
    const auto inside = [&](const V& guess) APSIDES_INLINE_LAMBDA {
      return select((guess > low) & (guess < high), guess, 0.5 * (low + high));
    };
    x = inside(x);
    for (int pass = 0; pass < 200 && any(active); ++pass) {
      const auto values = at(x);
      const V f = values[derivative] - goal, slope = values[derivative + 1];
      const auto beyond = f * rising > 0.0;
      low = select(beyond, low, x);
      high = select(beyond, x, high);
      const V newton = f / slope, bend = 0.5 * newton * (values[derivative + 2] / slope);
      const V next = x - newton / (1.0 - min(bend, 0.6));
      const V scale = min(y_at(x), select(turns == 0.0, 1.0 + x, 1.0 - abs(x)));
      const auto converged = (abs(newton) < 1e-6 * scale) & (abs(bend) < 1e-6);
      const auto at_rounding = (abs(f) <= kEpsilon * goal) | (high - low <= 2 * kEpsilon * abs(x));
      // Every few passes a bisection makes sure that the bracket shrinks.
      const V safe = pass >= 12 && pass % 2 == 0 ? 0.5 * (low + high) : inside(next);
      x = select(active, select(converged, next, select(at_rounding, x, safe)), x);
      active = active & !(converged | at_rounding);
    }
    return select(active, kNaN, x);
  }
};

// The |x| at which `turns` / (1 - x^2)^(3/2) is `time`: what T tends to at x = -1 and x = 1.
template <class V>
APSIDES_INLINE V steep_root(const V& turns, const V& time) {
  const V root = rough_inverse_cbrt(time / turns);
  return sqrt(max(mul_add(-root, root, 1.0), 0.0));
}

// Within one revolution T falls all the way, like 2 (1 - lambda |lambda|) / (x + y) for x > 0.
template <class V>
APSIDES_INLINE V direct_root(const TimeCurve<V>& curve, const V& time, const MaskOf<V>& active) {
  const V root_kappa = sqrt(curve.kappa);
  const V at_zero = mul_add(curve.lambda, root_kappa, atan2(root_kappa, curve.lambda));
  const V tail = 2.0 * select(curve.lambda > 0.0, curve.kappa, 2.0 - curve.kappa);
  const V sum = tail / time, sum_at_zero = tail / at_zero, beyond = time - at_zero;
  const V slow = -min(beyond / (beyond + 2.5), steep_root(V(kPi), beyond + kPi));
  const V guess = select(beyond > 0.0, slow, 0.5 * (sum - sum_at_zero * (sum_at_zero / sum)));
  return curve.template solve<0>(time, max(guess, -1 + kEpsilon), -1.0, sum + 2.0, -1.0, active);
}

template <class V>
struct Root {
  V x;
  MaskOf<V> too_soon;
};

// With revolutions T has one minimum, at x > 0. The root to its left is the smaller orbit.
template <class V>
APSIDES_INLINE Root<V> winding_root(const TimeCurve<V>& curve, const V& time, const V& side,
                                    const MaskOf<V>& active) {
  const V fastest = curve.template solve<1>(0.0, 0.6 / (curve.turns + 1.0), 0.0, 1.0, 1.0, active);
  const auto least = curve.at(fastest);
  const V spare = time - least[0];
  const auto too_soon = active & (spare < -4 * kEpsilon * time);
  const V by_parabola = sqrt(2.0 * max(spare, 0.0) / least[2]);
  const V turns = curve.turns + select(side < 0.0, kPi, 0.0);
  const V by_pole = abs(side * steep_root(turns, max(spare, 0.0) + max(turns, least[0])) - fastest);
  const V guess = mul_add(side, min(by_parabola, by_pole), fastest);
  const V x =
      curve.template solve<0>(time, guess, select(side < 0.0, -1.0, fastest),
                              select(side < 0.0, fastest, 1.0), side, active & (spare > 0.0));
  return {select(spare > 0.0, x, fastest), too_soon};
}

template <class V>
struct TransferPlane {
  Vec3<V> normal;  // along the angular momentum
  MaskOf<V> long_way, undefined;
};

// `sense` is +1 or -1 for motion with or against `axis`, which settles a half turn if `is_given`.
template <class V>
APSIDES_INLINE TransferPlane<V> transfer_plane(const Vec3<V>& r1, const Vec3<V>& r2,
                                               const Vec3<V>& both, const Vec3<V>& axis,
                                               const V& sense, const MaskOf<V>& is_given) {
  const auto is_rounding = [&](int i) APSIDES_INLINE_LAMBDA {
    return abs(both[i]) <= 4 * kEpsilon * abs(r1[(i + 1) % 3] * r2[(i + 2) % 3]);
  };
  const V lengths = largest_component(r1) * largest_component(r2);
  const auto half_turn =
      is_given & (dot(r1, r2) < 0.0) & (largest_component(both) <= 8 * kEpsilon * lengths);
  const auto collinear = is_rounding(0) & is_rounding(1) & is_rounding(2);
  // In a plane that holds the axis, prograde takes the short way and retrograde the long.
  const auto long_way = ((dot(both, axis) < 0.0) ^ (sense < 0.0)) & !half_turn;
  Vec3<V> normal = select(long_way, -1.0, 1.0) * both;
  auto undefined = collinear;
  if (any(half_turn)) [[unlikely]] {
    const Vec3<V> across = cross(axis, rescaled(r1));
    normal = select(half_turn, sense * cross(r1, across), normal);
    undefined = (collinear & !half_turn) |
                (half_turn & (largest_component(across) <= 8 * kEpsilon * largest_component(axis)));
  }
  return {unit_vector(normal), long_way, undefined};
}

template <class V>
struct LambertSolution {
  Vec3<V> v1, v2;
  MaskOf<V> collinear, too_soon;
};

// `side` is -1 for the short-period branch and +1 for the long. See transfer_plane for the rest.
template <class V>
APSIDES_INLINE LambertSolution<V> lambert(Vec3<V> r1, Vec3<V> r2, const V& tof, const V& gm,
                                          const V& revs, const V& side, const Vec3<V>& axis,
                                          const V& sense, const MaskOf<V>& axis_is_given) {
  const V per_length = rough_exp2(-whole_log2(max(largest_component(r1), largest_component(r2))));
  r1 = per_length * r1;
  r2 = per_length * r2;
  const Vec3<V> both = cross(r1, r2), step = r1 - r2;
  const auto plane = transfer_plane(r1, r2, both, rescaled(axis), sense, axis_is_given);
  const V d1 = length(r1), d2 = length(r2), chord = length(step), s = 0.5 * (d1 + d2 + chord);
  // The roots of d1 d2 (1 + |cos|) and d1 d2 (1 - |cos|), neither by a difference.
  const V wide = sqrt(mul_add(d1, d2, abs(dot(r1, r2)))), narrow = length(both) / wide;
  const auto acute = dot(r1, r2) > 0.0;
  const V lambda = min(select(acute, wide, narrow) / (std::numbers::sqrt2 * s), 1.0);
  const TimeCurve<V> curve{select(plane.long_way, -lambda, lambda), chord / s, kPi * revs};
  const V speed = sqrt(gm) * sqrt(per_length), root_s = sqrt(2.0 * s);
  const V time = 2.0 * (tof * per_length * speed) / (root_s * s);

  const auto solvable = (time > 0.0) & !plane.undefined & is_finite(time) & is_finite(lambda);
  const auto winding = solvable & (revs > 0.0), direct = solvable & (revs == 0.0);
  Root<V> root{kNaN, no_lanes<V>()};
  if (any(winding)) root = winding_root(curve, time, side, winding);
  if (any(direct)) root.x = select(direct, direct_root(curve, time, direct), root.x);

  // Izzo's algorithm 1, with 1 + rho and 1 - rho each free of cancellation.
  const V x = select(solvable, root.x, kNaN), y = curve.y_at(x), gamma = 0.5 * speed * root_s;
  const V rho = dot(step, r1 + r2) / ((d1 + d2) * chord);
  const V sigma = std::numbers::sqrt2 * select(acute, narrow, wide) / chord;
  const V large = 1.0 + abs(rho), small = sigma * sigma / large;
  const V plus = select(rho > 0.0, large, small), minus = select(rho > 0.0, small, large);
  const V along = sigma * curve.kappa / curve.eta_at(x, y);
  const auto velocity = [&](const Vec3<V>& r, const V& d, const V& outward) APSIDES_INLINE_LAMBDA {
    const V per_d = 1.0 / d;
    const Vec3<V> direction = per_d * r;
    return gamma * (per_d * mul_add(outward, direction, along * cross(plane.normal, direction)));
  };
  return {velocity(r1, d1, mul_add(curve.lambda * y, minus, -(x * plus))),
          velocity(r2, d2, mul_add(-curve.lambda * y, plus, x * minus)), plane.undefined,
          root.too_soon};
}

}  // namespace apsides::APSIDES_ISA
