// The weights in the series of g = s^(-3/2): Jorba and Zou 2005, Exp. Math. 14, 99,
// proposition 2.1.
#pragma once

#include <array>

#include "apsides/simd/target.hpp"
#include "apsides/tracing/tape.hpp"

namespace apsides::APSIDES_ISA {

// s_0 g_k is the sum over j < k of power_weight(j, k) g_j s_(k-j) / 2.
constexpr double power_weight(int j, int k) { return double(j - 3 * k) / k; }
// For the terms j and k - j, each written twice: see packing.hpp.
inline constexpr auto kPowerWeights = [] {
  std::array<std::array<std::array<double, 4>, kMaxOrder / 2>, kMaxOrder> weights{};
  for (int k = 1; k < kMaxOrder; ++k) {
    for (int j = 0; 2 * j < k; ++j) {
      weights[k][j] = {power_weight(j, k), power_weight(j, k), power_weight(k - j, k),
                       power_weight(k - j, k)};
    }
  }
  return weights;
}();

}  // namespace apsides::APSIDES_ISA
