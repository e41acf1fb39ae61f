// Every real root of a polynomial on an interval, by Rolle's theorem: between neighbouring sign
// changes of its derivative a polynomial is monotonic, and so has one root at most.
#pragma once

#include <cmath>

#include "apsides/tracing/series.hpp"

namespace apsides::APSIDES_ISA {

struct Polynomial {
  double c[kMaxOrder + 1];
  int degree;

  struct Value {
    double value, slope;
  };

  Value at(double x) const {
    double value = c[degree], slope = 0;
    for (int k = degree - 1; k >= 0; --k) {
      slope = raw::mul_add(slope, x, value);
      value = raw::mul_add(value, x, c[k]);
    }
    return {value, slope};
  }

  // The sum of the sizes of the terms at x, the constant left out.
  double reach(double x) const {
    double sum = 0;
    for (int k = degree; k >= 1; --k) sum = (sum + std::abs(c[k])) * x;
    return sum;
  }

  // The size of the last two terms at x, which stands for that of the terms left out.
  double tail(double x) const {
    double sum = std::abs(c[degree]) * x + std::abs(c[degree - 1]);
    for (int k = 1; k < degree; ++k) sum *= x;
    return sum;
  }

  Polynomial derivative() const {
    Polynomial result;
    result.degree = degree - 1;
    for (int k = 1; k <= degree; ++k) result.c[k - 1] = k * c[k];
    return result;
  }

  // The root in [left, right], where the polynomial is monotonic and ends with the sign `sign`.
  // Newton's method, with a bisection whenever it leaves the bracket or gains too little.
  double root_between(double left, double right, double sign) const {
    const double at_left = at(left).value;
    if (at_left * sign >= 0) return left;
    double x = left + (right - left) * (at_left / (at_left - at(right).value));
    double last_move = right - left;
    // Bisection alone crosses the whole range of doubles in fewer passes than this.
    for (int pass = 0; pass < 4400; ++pass) {
      const auto [value, slope] = at(x);
      if (value == 0) break;
      (value * sign > 0 ? right : left) = x;
      double next = x - value / slope;
      if (std::abs(next - x) <= kEpsilon * x) return std::min(std::max(next, left), right);
      if (!(next > left && next < right && 2 * std::abs(next - x) <= last_move)) {
        next = 0.5 * (left + right);
        if (next <= left || next >= right) break;
      }
      last_move = std::abs(next - x);
      x = next;
    }
    return x;
  }

  // Writes the ends of the monotonic pieces of [0, end] in order, `end` last. Gives their number.
  int monotonic_pieces(double end, double* ends) const {
    const int turns = degree > 1 ? derivative().sign_changes(end, ends) : 0;
    ends[turns] = end;
    return turns + 1;
  }

 private:
  int sign_changes(double end, double* roots) const {
    if (std::abs(c[0]) >= reach(end)) return 0;
    double ends[kMaxOrder + 1];
    const int pieces = monotonic_pieces(end, ends);
    int count = 0;
    double left = 0, before = c[0];
    for (int i = 0; i < pieces; ++i) {
      const double after = at(ends[i]).value;
      if (after == 0) continue;
      if (before != 0 && (before < 0) != (after < 0)) {
        roots[count++] = root_between(left, ends[i], std::copysign(1.0, after));
      }
      left = ends[i];
      before = after;
    }
    return count;
  }
};

}  // namespace apsides::APSIDES_ISA
