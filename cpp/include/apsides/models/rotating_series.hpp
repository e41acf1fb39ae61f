// The Taylor recurrence of the rotating frame, for CR3BP and PlanetFrame alike.
//
// With d_i the position from body i, s_i = |d_i|^2 and g_i = -gm_i s_i^(-3/2), the acceleration
// is the sum of g_i d_i, plus the centrifugal and Coriolis terms. The two d_i differ only in the
// constant term of x. That term is kept apart, so one series r serves both bodies: an order takes
// half a convolution for the s_i, one for each g_i and one for the force.
#pragma once

#include "apsides/models/rotating_field.hpp"
#include "apsides/models/rotating_jacobian.hpp"
#include "apsides/taylor/expansion.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
class RotatingRecurrence final : public FusedRecurrence<V> {
  using Pack = Packing<V>;
  using Triple = typename Pack::Triple;
  using Duo = typename Pack::Duo;

 public:
  explicit RotatingRecurrence(const TwoPrimaries<V>& bodies)
      : a_(Pack::both(bodies.a)),
        anchor_(Pack::duo(0.0, bodies.a)),
        shift_(Pack::both(bodies.shift)),
        gm_(Pack::duo(bodies.gm_first, bodies.gm_second)),
        spin_(gm_ / a_ / a_ / a_),
        coriolis_(Pack::triple(2.0 * sqrt(bodies.omega_squared()),
                               -2.0 * sqrt(bodies.omega_squared()), 0.0)) {}

  void expand(const Series<V>* state, const V* low, const V& unit, int order) override {
    const Triple units = Pack::spread(unit);
    step_.v[0] = Pack::triple(state[3][0], state[4][0], state[5][0]);
    const auto spread = [](double x) APSIDES_INLINE_LAMBDA { return Pack::spread(x); };
    const auto integrate = [&](int k, const Triple& force) APSIDES_INLINE_LAMBDA {
      const Vec3<V> v = Pack::unpack(step_.v[k]);
      const Triple acceleration = mul_add(coriolis_, Pack::triple(v.y, v.x, v.z), force);
      step_.r[k + 1] = integrated(step_.v[k], k + 1, units, spread);
      step_.v[k + 1] = integrated(acceleration, k + 1, units, spread);
    };
    integrate(0, first_force(state, low[0]));
    for_orders<kMaxOrder - 1>(
        order - 1, [&]<int k>() APSIDES_INLINE_LAMBDA { integrate(k, force_coefficient<k>()); });
  }

  void copy_orders(int first, int last, Series<V>* state) const override {
    for (int k = first; k <= last; ++k) {
      store(step_.r[k], state[0][k], state[1][k], state[2][k]);
      store(step_.v[k], state[3][k], state[4][k], state[5][k]);
    }
  }

  void mean_slopes(int order, const V& tau, V* slopes) override {
    const Triple taus = Pack::spread(tau);
    Triple r = step_.r[order], v = step_.v[order];
    for (int k = order - 1; k >= 1; --k) {
      r = mul_add(r, taus, step_.r[k]);
      v = mul_add(v, taus, step_.v[k]);
    }
    store(r, slopes[0], slopes[1], slopes[2]);
    store(v, slopes[3], slopes[4], slopes[5]);
  }

  std::vector<JacobianTerm> jacobian_terms() const override {
    return RotatingJacobian<V>::terms(Pack::unpack(coriolis_).x.lane(0) / 2);
  }
  const Series<V>* expand_jacobian(int order) override { return jacobian_.expand(step_, order); }

 private:
  APSIDES_INLINE static void store(const Triple& value, V& x, V& y, V& z) {
    const Vec3<V> parts = Pack::unpack(value);
    x = parts.x;
    y = parts.y;
    z = parts.z;
  }

  // Order zero, in the form of rotating_field.hpp that survives cancellation.
  APSIDES_INLINE Triple first_force(const Series<V>* state, const V& x_low) {
    const V y = state[1][0], z = state[2][0];
    step_.x = ((Pack::both(state[0][0]) - anchor_) - shift_) + Pack::both(x_low);
    const Duo square = mul_add(step_.x, step_.x, Pack::both(mul_add(y, y, z * z)));
    step_.inverse_square = 1.0 / square;
    step_.g[0] = -gm_ / square / sqrt(square);
    first_weight_ = -3.0 * step_.g[0] * step_.inverse_square;
    const Duo diameter = 2.0 * (a_ - 2.0 * anchor_);
    const Duo excess = mul_add(diameter, Pack::swapped(step_.x), Pack::swapped(square));
    const Duo repulsion = select(abs(excess) < 0.25 * square,
                                 net_repulsion(spin_, a_, square, excess), spin_ + step_.g[0]);
    const V in_plane = Pack::total(repulsion);
    step_.r[0] = Pack::triple(0.0, y, z);
    last_term_ = Pack::triple(1.0, y, z);
    step_.first_term = Pack::triple(in_plane, in_plane, Pack::total(step_.g[0]));
    return last_term_ *
           Pack::triple(Pack::total(step_.x * repulsion), in_plane, Pack::total(step_.g[0]));
  }

  template <int k>
  APSIDES_INLINE Triple force_coefficient() {
    const auto r = [&](int j) APSIDES_INLINE_LAMBDA { return step_.r[j]; };
    const auto r_back = [&](int j) APSIDES_INLINE_LAMBDA { return step_.r[k - j]; };

    // s / 2: each product of the square once, the oldest first.
    constexpr int middle = k / 2;
    Triple products = r(middle) * r_back(middle);
    if constexpr (k % 2 == 0) products = products * Pack::spread(0.5);
    APSIDES_UNROLL
    for (int j = middle - 1; j >= 0; --j) products = mul_add(r(j), r_back(j), products);
    const Duo half_square =
        mul_add(step_.x, Pack::both(Pack::unpack(step_.r[k]).x), Pack::sum_in_both(products));
    step_.half_square(k) = half_square;

    // The power rule for the exponent -3/2: s_0 g_k is the sum of (j/k - 3) g_j s_(k-j) / 2.
    const auto weight = [](int j) { return double(j - 3 * k) / k; };
    const auto add_term = [&](int j, const Duo& sum) APSIDES_INLINE_LAMBDA {
      return mul_add(step_.g[j] * weight(j), step_.half_square(k - j), sum);
    };
    // Two terms at a time, but not the newest, which are still on their way to memory.
    constexpr int pairs = std::max(k - 3, 0) / 2;
    Duo sum = 0.0;
    if constexpr (pairs > 0) {
      const auto weighted = [&](int i) APSIDES_INLINE_LAMBDA {
        return Pack::two_from(&step_.g[2 * i]) * Pack::quad(weight(2 * i), weight(2 * i + 1));
      };
      const auto halves = [&](int i) APSIDES_INLINE_LAMBDA {
        return Pack::two_from(&step_.half_square(k - 2 * i));
      };
      sum = Pack::folded(add_products<1, pairs>(typename Pack::Quad(0.0), weighted, halves));
    }
    if constexpr (k > 3 && k % 2 == 0) sum = add_term(k - 2, sum);
    if constexpr (k > 1) sum = add_term(1, sum);
    if constexpr (k > 2) sum = add_term(k - 1, sum);
    step_.g[k] = mul_add(first_weight_, half_square, sum * step_.inverse_square);
    const V both = step_.both_g[k] = Pack::total(step_.g[k]);

    const auto g_both = [&](int j) APSIDES_INLINE_LAMBDA { return Pack::spread(step_.both_g[j]); };
    const Triple older = add_products<1, k - 1>(Pack::spread(0.0), g_both, r_back);
    return mul_add(last_term_, Pack::triple(Pack::total(step_.x * step_.g[k]), both, both),
                   mul_add(step_.first_term, step_.r[k], older));
  }

  const Duo a_, anchor_, shift_, gm_, spin_;  // spin_ is each body's share of omega^2
  const Triple coriolis_;

  RotatingSeries<V> step_;
  Duo first_weight_;  // what multiplies s_k / 2 in g_k
  Triple last_term_;  // what multiplies g_k in the force
  RotatingJacobian<V> jacobian_;
};

}  // namespace apsides::APSIDES_ISA
