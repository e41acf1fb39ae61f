// The field of two bodies on a circular orbit, in the frame that turns with them about +z.
//
// The centrifugal force is the sum over the bodies of gm_i d_i / a^3, with d_i the position from
// body i, so in the plane the force is the sum of gm_i d_i (1/a^3 - 1/|d_i|^3). Near one body the
// other's bracket is a small difference, which is formed here without cancellation.
#pragma once

#include "apsides/simd/vec3.hpp"

namespace apsides::APSIDES_ISA {

// The first body is at x = shift and the second at x = shift + a. Keeping the shift apart places
// the CR3BP's smaller body at 1 - mu exactly, though that is not a double.
template <class V>
struct TwoPrimaries {
  V gm_first, gm_second, a, shift;

  APSIDES_INLINE V omega_squared() const { return (gm_first + gm_second) / a / a / a; }
};

// x measured from each body.
template <class V>
APSIDES_INLINE std::array<Compensated<V>, 2> offsets_from_bodies(const TwoPrimaries<V>& bodies,
                                                                 const Compensated<V>& x) {
  const auto first = two_sum(x.high, -bodies.shift);
  const auto second = two_sum(first.high, -bodies.a);
  const V low = first.low + x.low;
  return {two_sum(first.high, low), two_sum(second.high, second.low + low)};
}

// gm (1/a^3 - 1/d^3), given spin = gm/a^3, d^2 and d^2 - a^2.
template <class V>
APSIDES_INLINE V net_repulsion(const V& spin, const V& a, const V& square, const V& excess) {
  const V distance = sqrt(square);
  // d^3 - a^3 = (d^2 - a^2)(d + a^2 / (d + a))
  return spin * (excess / square) * (1.0 + (a * a) / mul_add(distance, a, square));
}

template <class V>
class RotatingField {
 public:
  APSIDES_INLINE RotatingField(const TwoPrimaries<V>& bodies, const Vec3<V>& r)
      : gm_{bodies.gm_first, bodies.gm_second}, a_(bodies.a), y_(r.y), z_(r.z) {
    const auto offsets = offsets_from_bodies(bodies, {r.x, 0.0});
    const auto across = two_product(r.y, r.y) + two_product(r.z, r.z);
    APSIDES_UNROLL
    for (int i = 0; i < 2; ++i) {
      x_[i] = offsets[i].high;
      square_[i] = mul_add(x_[i], x_[i], across.high);
      pull_[i] = gm_[i] / square_[i] / sqrt(square_[i]);
      // d_i^2 - a^2 = x_j (x_j +- 2a) + y^2 + z^2. It vanishes all along the other body's orbit,
      // so it is summed in twice the precision.
      const auto& other = offsets[1 - i];
      const Compensated<V> diameter{(i == 0 ? 2.0 : -2.0) * a_, 0.0};
      const V excess = rounded(other * (other + diameter) + across);
      repulsion_[i] = net_repulsion(gm_[i] / a_ / a_ / a_, a_, square_[i], excess);
    }
  }

  APSIDES_INLINE V potential() const {
    const V total = gm_[0] + gm_[1];
    const V from_barycentre = (gm_[0] / total) * x_[0] + (gm_[1] / total) * x_[1];
    const V spin = 0.5 * total / a_ / a_ / a_ * mul_add(from_barycentre, from_barycentre, y_ * y_);
    return -(gm_[0] / sqrt(square_[0]) + gm_[1] / sqrt(square_[1]) + spin);
  }

  APSIDES_INLINE Vec3<V> force() const {
    return {mul_add(x_[0], repulsion_[0], x_[1] * repulsion_[1]),
            y_ * (repulsion_[0] + repulsion_[1]), -z_ * (pull_[0] + pull_[1])};
  }

  // Second derivatives of the potential, row by row.
  APSIDES_INLINE std::array<V, 9> hessian() const {
    const V first = -3.0 * pull_[0] / square_[0], second = -3.0 * pull_[1] / square_[1];
    const V along = first * x_[0] + second * x_[1], both = first + second;
    const V repulsion = repulsion_[0] + repulsion_[1];
    const V xx = first * x_[0] * x_[0] + second * x_[1] * x_[1] - repulsion;
    const V yy = both * y_ * y_ - repulsion, zz = both * z_ * z_ + (pull_[0] + pull_[1]);
    const V xy = along * y_, xz = along * z_, yz = both * y_ * z_;
    return {xx, xy, xz, xy, yy, yz, xz, yz, zz};
  }

 private:
  V gm_[2], a_, y_, z_;
  V x_[2], square_[2], pull_[2], repulsion_[2];
};

template <class V>
APSIDES_INLINE Vec3<V> coriolis(const V& omega, const Vec3<V>& velocity) {
  return {2.0 * omega * velocity.y, -2.0 * omega * velocity.x, 0.0};
}

}  // namespace apsides::APSIDES_ISA
