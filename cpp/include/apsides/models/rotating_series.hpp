// The Taylor recurrence of the rotating frame, for CR3BP and PlanetFrame alike.
//
// With d_i the position from body i, s_i = |d_i|^2 and g_i = -gm_i s_i^(-3/2), the acceleration
// is the sum of g_i d_i, plus the centrifugal and Coriolis terms. The two d_i differ only in the
// constant term of x. That term is kept apart, so one series r serves both bodies: an order takes
// half a convolution for the s_i, one for each g_i and one for the force.
#pragma once

#include "apsides/models/packing.hpp"
#include "apsides/models/rotating_field.hpp"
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
    v_[0] = Pack::triple(state[3][0], state[4][0], state[5][0]);
    const auto integrate = [&](int k, const Triple& force) APSIDES_INLINE_LAMBDA {
      const Vec3<V> v = Pack::unpack(v_[k]);
      const Triple factor = units * Pack::spread(1.0 / (k + 1));
      r_[k + 1] = v_[k] * factor;
      v_[k + 1] = mul_add(coriolis_, Pack::triple(v.y, v.x, v.z), force) * factor;
    };
    integrate(0, first_force(state, low[0]));
    for_orders<kMaxOrder - 1>(
        order - 1, [&]<int k>() APSIDES_INLINE_LAMBDA { integrate(k, force_coefficient<k>()); });
  }

  void copy_orders(int first, int last, Series<V>* state) const override {
    for (int k = first; k <= last; ++k) {
      store(r_[k], state[0][k], state[1][k], state[2][k]);
      store(v_[k], state[3][k], state[4][k], state[5][k]);
    }
  }

  void mean_slopes(int order, const V& tau, V* slopes) const override {
    const Triple taus = Pack::spread(tau);
    Triple r = r_[order], v = v_[order];
    for (int k = order - 1; k >= 1; --k) {
      r = mul_add(r, taus, r_[k]);
      v = mul_add(v, taus, v_[k]);
    }
    store(r, slopes[0], slopes[1], slopes[2]);
    store(v, slopes[3], slopes[4], slopes[5]);
  }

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
    x_ = ((Pack::both(state[0][0]) - anchor_) - shift_) + Pack::both(x_low);
    const Duo square = mul_add(x_, x_, Pack::both(mul_add(y, y, z * z)));
    inverse_square_ = 1.0 / square;
    g_[0] = -gm_ / square / sqrt(square);
    first_weight_ = -3.0 * g_[0] * inverse_square_;
    const Duo diameter = 2.0 * (a_ - 2.0 * anchor_);
    const Duo excess = mul_add(diameter, Pack::swapped(x_), Pack::swapped(square));
    const Duo repulsion = select(abs(excess) < 0.25 * square,
                                 net_repulsion(spin_, a_, square, excess), spin_ + g_[0]);
    const V in_plane = Pack::total(repulsion);
    r_[0] = Pack::triple(0.0, y, z);
    last_term_ = Pack::triple(1.0, y, z);
    first_term_ = Pack::triple(in_plane, in_plane, Pack::total(g_[0]));
    return last_term_ * Pack::triple(Pack::total(x_ * repulsion), in_plane, Pack::total(g_[0]));
  }

  template <int k>
  APSIDES_INLINE Triple force_coefficient() {
    const auto r = [&](int j) APSIDES_INLINE_LAMBDA { return r_[j]; };
    const auto r_back = [&](int j) APSIDES_INLINE_LAMBDA { return r_[k - j]; };

    // s / 2: each product of the square once, the oldest first.
    constexpr int middle = k / 2;
    Triple products = r(middle) * r_back(middle);
    if constexpr (k % 2 == 0) products = products * Pack::spread(0.5);
    APSIDES_UNROLL
    for (int j = middle - 1; j >= 0; --j) products = mul_add(r(j), r_back(j), products);
    const Duo half_square =
        mul_add(x_, Pack::both(Pack::unpack(r_[k]).x), Pack::sum_in_both(products));
    half_square_at(k) = half_square;

    // The power rule for the exponent -3/2: s_0 g_k is the sum of (j/k - 3) g_j s_(k-j) / 2.
    const auto weight = [](int j) { return double(j - 3 * k) / k; };
    const auto add_term = [&](int j, const Duo& sum) APSIDES_INLINE_LAMBDA {
      return mul_add(g_[j] * weight(j), half_square_at(k - j), sum);
    };
    // Two terms at a time, but not the newest, which are still on their way to memory.
    constexpr int pairs = std::max(k - 3, 0) / 2;
    Duo sum = 0.0;
    if constexpr (pairs > 0) {
      const auto weighted = [&](int i) APSIDES_INLINE_LAMBDA {
        return Pack::two_from(&g_[2 * i]) * Pack::quad(weight(2 * i), weight(2 * i + 1));
      };
      const auto halves = [&](int i) APSIDES_INLINE_LAMBDA {
        return Pack::two_from(&half_square_at(k - 2 * i));
      };
      sum = Pack::folded(add_products<1, pairs>(typename Pack::Quad(0.0), weighted, halves));
    }
    if constexpr (k > 3 && k % 2 == 0) sum = add_term(k - 2, sum);
    if constexpr (k > 1) sum = add_term(1, sum);
    if constexpr (k > 2) sum = add_term(k - 1, sum);
    g_[k] = mul_add(first_weight_, half_square, sum * inverse_square_);
    const V both = both_g_[k] = Pack::total(g_[k]);

    const auto g_both = [&](int j) APSIDES_INLINE_LAMBDA { return Pack::spread(both_g_[j]); };
    const Triple older = add_products<1, k - 1>(Pack::spread(0.0), g_both, r_back);
    return mul_add(last_term_, Pack::triple(Pack::total(x_ * g_[k]), both, both),
                   mul_add(first_term_, r_[k], older));
  }

  // Stored backwards, so that a convolution reads both of its series forwards.
  APSIDES_INLINE Duo& half_square_at(int k) { return half_squares_[kMaxOrder - 1 - k]; }

  const Duo a_, anchor_, shift_, gm_, spin_;  // spin_ is each body's share of omega^2
  const Triple coriolis_;

  Duo x_, inverse_square_, first_weight_;  // at order zero, from each body
  Triple first_term_, last_term_;          // what multiplies r_k, and g_k, in the force
  Triple r_[kMaxOrder + 1], v_[kMaxOrder + 1];
  Duo half_squares_[kMaxOrder], g_[kMaxOrder];
  V both_g_[kMaxOrder];
};

}  // namespace apsides::APSIDES_ISA
