// The Taylor series of the pull between two point masses, for one register's worth of pairs.
//
// With d the separation, s = |d|^2 and g = s^(-3/2), each is pulled by the other's gm times g d.
#pragma once

#include "apsides/integrator/power_rule.hpp"
#include "apsides/integrator/step_rule.hpp"
#include "apsides/simd/vec3.hpp"

namespace apsides::APSIDES_ISA {

struct PairSeries {
  struct Order {
    Vec3<Native> d;
    Native half_square, g;
  };
  Order orders[kMaxOrder];
  Native inverse_square;
  Vec3<Native> pull;    // g d, at the order last found
  Native earlier_pull;  // the size of the order before that
  Native log2_gm;       // of both bodies
  Native unused;        // infinite in a lane that holds no pair, else zero

  APSIDES_INLINE Native size_of_pull() const { return abs(pull.x) + abs(pull.y) + abs(pull.z); }

  // log2 of the longest step for the pair's own motion, whatever else moves the two bodies. The
  // pull's last terms are held to the tolerance, eased by the ratio of kinetic to potential energy.
  // However weak the pull, its series must converge, or a flyby's whole kick could be missed.
  APSIDES_INLINE Native log2_step(const StepRule& rule, Native log2_unit) const {
    const Native first = rough_log2(inverse_square);
    const Native energies = rough_log2(dot(orders[1].d, orders[1].d)) -
                            mul_add(0.5, first, mul_add(2.0, log2_unit, log2_gm));
    const Native allowed =
        first + min(max(energies, 0.0) + rule.log2_tolerance, 0.25 * rule.log2_tolerance - 5.0);
    const Native last = (allowed + 2.0 - rough_log2(size_of_pull())) * kInverses[rule.order - 1];
    const Native before = (allowed + 5.0 - rough_log2(earlier_pull)) * kInverses[rule.order - 2];
    return min(last, before) + unused;
  }

  APSIDES_INLINE void start() {
    const Native square = dot(orders[0].d, orders[0].d);
    inverse_square = 1.0 / square;
    orders[0].g = inverse_square / sqrt(square);
    pull = orders[0].g * orders[0].d;
  }

  // Terms j and k - j are taken together, so that each is loaded once.
  [[gnu::noinline]] void next(int k) {
    Vec3<Native> squares{0.0, 0.0, 0.0}, older = squares, newer = squares;
    Native older_g = 0.0, newer_g = 0.0;
    if (k % 2 == 0) {
      const Order& middle = orders[k / 2];
      squares = Native(0.5) * (middle.d * middle.d);
      older = middle.g * middle.d;
      older_g = power_weight(1, 2) * middle.g * middle.half_square;
    }
    for (int j = (k - 1) / 2; j >= 1; --j) {
      const Order low = orders[j], high = orders[k - j];
      squares = mul_add(low.d, high.d, squares);
      older = mul_add(low.g, high.d, older);
      newer = mul_add(high.g, low.d, newer);
      older_g = mul_add(kPowerWeights[k][j][0] * low.g, high.half_square, older_g);
      newer_g = mul_add(kPowerWeights[k][j][2] * high.g, low.half_square, newer_g);
    }
    const Order& first = orders[0];
    Order& last = orders[k];
    squares = mul_add(first.d, last.d, squares);
    last.half_square = (squares.x + squares.y) + squares.z;
    last.g =
        mul_add(power_weight(0, 1) * first.g, last.half_square, older_g + newer_g) * inverse_square;
    pull = mul_add(last.g, first.d, mul_add(first.g, last.d, older + newer));
  }
};

}  // namespace apsides::APSIDES_ISA
