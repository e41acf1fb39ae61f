// States held component by component, so that neighbours fill the lanes.
#pragma once

#include <vector>

#include "apsides/simd/dual.hpp"

namespace apsides::APSIDES_ISA {

// Arrays of numbers, `stride` apart. For duals, each slope is `gap` after its value.
struct Columns {
  double* first;
  std::ptrdiff_t stride, gap;

  // From the kth array on, and from its ith number.
  APSIDES_INLINE Columns at(int k, std::ptrdiff_t i = 0) const {
    return {first + k * stride + i, stride, gap};
  }

  template <class T>
  APSIDES_INLINE T number(int k = 0) const {
    const double* place = first + k * stride;
    if constexpr (std::is_same_v<T, Plain<T>>) {
      return T::load(place);
    } else {
      return {Plain<T>::load(place), Plain<T>::load(place + gap)};
    }
  }
  template <class T>
  APSIDES_INLINE Vec3<T> vector(int k = 0) const {
    return {number<T>(k), number<T>(k + 1), number<T>(k + 2)};
  }
  template <class T>
  APSIDES_INLINE State<T> state(int k = 0) const {
    return {vector<T>(k), vector<T>(k + 3)};
  }

  template <class T>
  APSIDES_INLINE void put(int k, const T& x) const {
    plain(x).store(first + k * stride);
    if constexpr (!std::is_same_v<T, Plain<T>>) x.slope.store(first + k * stride + gap);
  }
  template <class T>
  APSIDES_INLINE void put(int k, const Vec3<T>& a) const {
    put(k, a.x), put(k + 1, a.y), put(k + 2, a.z);
  }
  template <class T>
  APSIDES_INLINE void put(int k, const State<T>& s) const {
    put(k, s.r), put(k + 3, s.v);
  }
};

// Owns such arrays, each with whole registers to spare after its numbers.
class Sheet {
 public:
  void reset(int arrays, std::ptrdiff_t length, bool is_dual) {
    stride_ = (length / 8 + 3) * 8;
    gap_ = arrays * stride_;
    lines_.assign((1 + is_dual) * gap_ / 8, {});
  }
  std::ptrdiff_t length() const { return stride_ - 16; }
  APSIDES_INLINE Columns at(int k, std::ptrdiff_t i = 0) const {
    return Columns{const_cast<double*>(lines_.data()->numbers), stride_, gap_}.at(k, i);
  }

 private:
  struct alignas(64) Line {
    double numbers[8];
  };
  std::vector<Line> lines_;
  std::ptrdiff_t stride_ = 0, gap_ = 0;
};

}  // namespace apsides::APSIDES_ISA
