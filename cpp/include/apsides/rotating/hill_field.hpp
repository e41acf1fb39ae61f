// Hill's limit of the rotating frame: a planet in the linear tide of a distant star along x.
#pragma once

#include "apsides/tides/tides.hpp"

namespace apsides::APSIDES_ISA {

// It has the methods of RotatingField.
template <class V>
class HillField {
 public:
  APSIDES_INLINE HillField(const V& gm, const V& omega, const Vec3<V>& r)
      : spin_(omega * omega),
        r_(r),
        direction_(unit_vector(r)),
        per_r_(1.0 / length(r)),
        depth_(gm * per_r_) {}

  APSIDES_INLINE V potential() const {
    return -depth_ - 0.5 * spin_ * (3.0 * r_.x * r_.x - r_.z * r_.z);
  }

  APSIDES_INLINE Vec3<V> force() const {
    return mul_add(-depth_ * per_r_, direction_, Vec3<V>{3.0 * spin_ * r_.x, 0.0, -spin_ * r_.z});
  }

  APSIDES_INLINE std::array<V, 9> hessian() const {
    auto result = tidal_tensor(direction_, -depth_ * per_r_ * per_r_);
    result[0] = result[0] - 3.0 * spin_;
    result[8] = result[8] + spin_;
    return result;
  }

 private:
  V spin_;
  Vec3<V> r_, direction_;
  V per_r_, depth_;
};

}  // namespace apsides::APSIDES_ISA
