// A table of a tape: the knots that divide a switch's argument into cells, or a value for each.
#pragma once

#include <algorithm>
#include <cmath>

#include "apsides/simd/lanes.hpp"
#include "apsides/tracing/tape.hpp"

namespace apsides::APSIDES_ISA {

// Cell n lies from knot n - 1 up to knot n. With no knots it lies from n up to n + 1.
class Table {
 public:
  Table(const Tape& tape, double offset)
      : first_(tape.tables.data() + static_cast<std::size_t>(offset) + 1),
        size_(static_cast<std::ptrdiff_t>(first_[-1])) {}

  bool is_of_signs() const { return size_ == 2 && first_[0] == 0 && first_[1] < kSmallestNormal; }

  double cell_of(double x) const {
    if (size_ == 0 || std::isnan(x)) return std::floor(x);
    return static_cast<double>(std::upper_bound(first_, first_ + size_, x) - first_);
  }

  double lower_bound(double cell) const {
    if (size_ == 0 || std::isnan(cell)) return cell;
    return cell < 1 ? -kInfinity : cell > static_cast<double>(size_) ? kInfinity : entry(cell - 1);
  }
  double upper_bound(double cell) const { return lower_bound(cell + 1); }

  // The next cell up (+1) or down (-1) that is wider than a point.
  double cell_beside(double cell, double towards) const {
    do {
      cell += towards;
    } while (size_ > 0 && cell > 0 && cell < static_cast<double>(size_) &&
             upper_bound(cell) - lower_bound(cell) < kSmallestNormal);
    return cell;
  }

  // The last entry is for an argument that is NaN.
  double entry(double cell) const {
    const bool is_listed = cell >= 0 && cell < static_cast<double>(size_);
    return first_[is_listed ? static_cast<std::ptrdiff_t>(cell) : size_ - 1];
  }

  template <int N, class V = Register<double, N>>
  V cell_of(const Register<double, N>& x) const {
    return gathered<V>([&](int lane) { return cell_of(x.lane(lane)); });
  }
  template <int N, class V = Register<double, N>>
  V entry(const Register<double, N>& cell) const {
    return gathered<V>([&](int lane) { return entry(cell.lane(lane)); });
  }

 private:
  template <class V, class Function>
  APSIDES_INLINE static V gathered(Function of_lane) {
    V result = 0.0;
    APSIDES_UNROLL
    for (int lane = 0; lane < V::size; ++lane) result.set_lane(lane, of_lane(lane));
    return result;
  }

  const double* first_;
  std::ptrdiff_t size_;
};

}  // namespace apsides::APSIDES_ISA
