// One body's path over a step of collocation, as a polynomial in x = 2 s - 1 for the fraction s.
#pragma once

#include "apsides/integrator/gauss.hpp"

namespace apsides::APSIDES_ISA {

// Row j is what the acceleration at node j adds to each power of x.
inline constexpr auto kMonomials = [] {
  struct {
    double of_node[kNodes][kNodes]{};
  } table;
  long double p[kNodes][kNodes]{{1}, {0, 1}};
  for (int k = 1; k + 1 < kNodes; ++k) {
    for (int m = 0; m < kNodes; ++m)
      p[k + 1][m] = ((m > 0 ? (2 * k + 1) * p[k][m - 1] : 0) - k * p[k - 1][m]) / (k + 1);
  }
  for (int j = 0; j < kNodes; ++j) {
    for (int m = 0; m < kNodes; ++m) {
      long double sum = 0;
      for (int k = 0; k < kNodes; ++k) sum += kGauss.coefficients[j][k] * p[k][m];
      table.of_node[j][m] = static_cast<double>(sum);
    }
  }
  return table;
}();

struct Track {
  static constexpr int kTerms = kNodes + 2;

  Vec3<OneLane> origin;
  Vec3<OneLane> terms[kTerms];  // of the offset from it
  double step;

  Track() = default;
  Track(const Point& start, const Point& low, const Vec3<Nodes>& acceleration, double h)
      : origin(start.r), step(h) {
    // Less its first value, or the table's rounding would reach the larger terms.
    const Vec3<OneLane> first = lane_of(acceleration, 0);
    const Vec3<Nodes> series = applied(kMonomials.of_node, acceleration - at_every_node(first));
    Vec3<OneLane> bend = filled<OneLane>(0), slope = bend;  // at x = -1
    APSIDES_UNROLL
    for (int k = kTerms - 1; k >= 2; --k) {
      const Vec3<OneLane> term = k == 2 ? lane_of(series, 0) + first : lane_of(series, k - 2);
      terms[k] = OneLane(0.25 / (k * (k - 1)) * h * h) * term;
      bend = mul_add(OneLane(k % 2 ? -1 : 1), terms[k], bend);
      slope = mul_add(OneLane(k % 2 ? k : -k), terms[k], slope);
    }
    terms[1] = OneLane(0.5 * h) * start.v - slope;
    terms[0] = terms[1] - bend + low.r;
  }

  APSIDES_INLINE Vec3<Nodes> offsets(const Nodes& x) const {
    Vec3<Nodes> sum = at_every_node(terms[kTerms - 1]);
    APSIDES_UNROLL
    for (int k = kTerms - 2; k >= 0; --k) sum = mul_add(x, sum, at_every_node(terms[k]));
    return sum;
  }

  // Also beyond the step, as a guess for the next.
  Vec3<Nodes> accelerations(const Nodes& x) const {
    Vec3<Nodes> sum = filled<Nodes>(0);
    for (int k = kTerms - 1; k >= 2; --k)
      sum = mul_add(x, sum, at_every_node(OneLane(k * (k - 1)) * terms[k]));
    return Nodes(4 / step / step) * sum;
  }

  // With the position measured from `from`.
  [[gnu::noinline]] Point at(double s, const Vec3<OneLane>& from = filled<OneLane>(0)) const {
    const OneLane x = 2 * s - 1;
    Point sum{terms[kTerms - 1], filled<OneLane>(0)};
    for (int k = kTerms - 2; k >= 0; --k)
      sum = {mul_add(x, sum.r, terms[k]), mul_add(x, sum.v, sum.r)};
    return {(origin - from) + sum.r, OneLane(2 / step) * sum.v};
  }
};

// The first fraction of a step at which `body` is nearer to `other` than `distance`, or with
// `side` = -1 farther; infinity if never. The step is the part [begin, begin + share] of the
// other's.
[[gnu::noinline]] inline double first_crossing(const Track& body, const Track& other,
                                               double distance, double side, double begin = 0,
                                               double share = 1) {
  const auto apart = [&](double s) {
    return body.at(s, body.origin) - other.at(begin + share * s, body.origin);
  };
  const auto is_past = [&](double s) { return side * (norm(apart(s).r) - distance) < 0; };
  const auto is_returning = [&](double s) {
    const Point gap = apart(s);
    return side * dot(gap.r, gap.v).value > 0;
  };
  return is_past(0) ? 0 : first_past(is_past, is_returning);
}

}  // namespace apsides::APSIDES_ISA
