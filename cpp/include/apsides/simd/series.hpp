// Taylor coefficients of the elementary functions, worked out at compile time.
#pragma once

#include <array>

#include "apsides/simd/lanes.hpp"

namespace apsides::APSIDES_ISA {

// 1/first!, 1/(first + step)!, 1/(first + 2 step)!, ...
template <int terms, int first, int step>
inline constexpr auto kInverseFactorials = [] {
  std::array<double, terms> c{};
  for (int i = 0; i < terms; ++i) {
    double factorial = 1;
    for (int n = 2; n <= first + i * step; ++n) factorial *= n;
    c[i] = 1 / factorial;
  }
  return c;
}();

// 1/3, 1/5, 1/7, ...
template <int terms>
inline constexpr auto kInverseOdds = [] {
  std::array<double, terms> c{};
  for (int i = 0; i < terms; ++i) c[i] = 1.0 / (2 * i + 3);
  return c;
}();

// Stumpff's c_n(z), the sum over i of (-z)^i / (n + 2i)!. With z = x^2, 1 - cos x = x^2 c_2 and
// x - sin x = x^3 c_3, free of cancellation; z = -x^2 gives the hyperbolic pair.
// Ten terms reach rounding for |z| <= (pi/2)^2.
template <int n, int terms = 10, class V>
APSIDES_INLINE V stumpff_series(const V& z) {
  return polynomial(-z, kInverseFactorials<terms, n, 2>);
}

}  // namespace apsides::APSIDES_ISA
