// The Taylor series of the force's gradient in the rotating frame, for transition matrices.
//
// In the symbols of rotating_series.hpp, with w_i = -3 g_i / s_i, the gradient of gravity is the
// sum of g_i I + w_i d_i d_i^T. Writing d_i = r + x_i e_x brings it down to three convolutions.
#pragma once

#include "apsides/rotating/packing.hpp"
#include "apsides/tracing/series.hpp"

namespace apsides::APSIDES_ISA {

// What a step's recurrence leaves behind.
template <class V>
struct RotatingSeries {
  using Triple = typename Packing<V>::Triple;
  using Duo = typename Packing<V>::Duo;

  struct Order {
    Triple r, v;
    typename Packing<V>::Quad g_and_half_square;  // g_k, then s_k / 2
    typename Packing<V>::Factor both_g;

    APSIDES_INLINE Duo g() const { return Packing<V>::low_half(g_and_half_square); }
    APSIDES_INLINE Duo half_square() const { return Packing<V>::high_half(g_and_half_square); }
  };

  Duo x, inverse_square;  // at order zero, from each body
  Triple first_term;      // what multiplies r_k in the force: g_0, with the centrifugal term
  Order orders[kMaxOrder + 1];
};

template <class V>
class RotatingJacobian {
  using Pack = Packing<V>;
  using Triple = typename Pack::Triple;
  using Duo = typename Pack::Duo;
  enum Entry { xx, yy, zz, xy, yz, xz, one };

 public:
  RotatingJacobian() { entries_[one][0] = 1.0; }

  static std::vector<JacobianTerm> terms(double omega) {
    return {{0, 3, one, true, 1},         {1, 4, one, true, 1},          {2, 5, one, true, 1},
            {3, 0, xx, false, 1},         {3, 1, xy, false, 1},          {3, 2, xz, false, 1},
            {3, 4, one, true, 2 * omega}, {4, 0, xy, false, 1},          {4, 1, yy, false, 1},
            {4, 2, yz, false, 1},         {4, 3, one, true, -2 * omega}, {5, 0, xz, false, 1},
            {5, 1, yz, false, 1},         {5, 2, zz, false, 1}};
  }

  // Orders below `order` of the slots that `terms` name.
  const Series<V>* expand(RotatingSeries<V>& step, int order) {
    struct Terms {
      Triple r, shuffled_r, for_diagonal, for_others;
      typename Pack::Factor both_w;
      Duo w, half_square;
    } terms[kMaxOrder];
    for (int k = 0; k < order; ++k) {
      Terms* const now = terms + k;
      const Vec3<V> r = Pack::unpack(step.orders[k].r);
      now->r = step.orders[k].r;
      now->shuffled_r = Pack::triple(r.y, r.z, r.z);
      now->half_square = step.orders[k].half_square();
      Duo quotient = 1.5 * step.orders[k].g();
      Triple pull = Pack::spread(0.0), others = pull;
      Triple diagonal = k == 0 ? step.first_term : Pack::spread(step.orders[k].both_g);
      forget_loaded_values();
      APSIDES_UNROLL
      for (int j = 0; j < kMaxOrder - 1; ++j) {
        if (j == k) break;
        const Triple late_r = held_in_register(now[-j].r);
        quotient = mul_add(terms[j].w, now[-j].half_square, quotient);
        pull = mul_add(Pack::spread(terms[j].both_w), late_r, pull);
        diagonal = mul_add(terms[j].for_diagonal, late_r, diagonal);
        others = mul_add(terms[j].for_others, now[-j].shuffled_r, others);
      }
      const Duo w = now->w = quotient * (-2.0 * step.inverse_square);
      now->both_w = Pack::factor(Pack::total(w));
      // The sum of w_i d_i.
      const V offset = Pack::total(w * step.x);
      const Vec3<V> u = Pack::unpack(mul_add(Pack::spread(now->both_w), terms->r, pull));
      now->for_diagonal = Pack::triple(mul_add(2.0, offset, u.x), u.y, u.z);
      now->for_others = Pack::triple(u.x + offset, u.y, u.x + offset);
      diagonal = mul_add(now->for_diagonal, terms->r, diagonal);
      others = mul_add(now->for_others, terms->shuffled_r, others);
      APSIDES_UNROLL
      for (int i = 0; i < 3; ++i) {
        entries_[xx + i][k] = Pack::unpack(diagonal)[i];
        entries_[xy + i][k] = Pack::unpack(others)[i];
      }
      entries_[xx][k] = entries_[xx][k] + Pack::total(w * step.x * step.x);
    }
    return entries_;
  }

 private:
  Series<V> entries_[7]{};
};

}  // namespace apsides::APSIDES_ISA
