// Limits on a step that come from inside a traced formula.
//
// The step rule sees only the state's series. Far from a pulse, a switch or a small body, that
// series holds no trace of it, but the argument of the function that makes it does. Each limit
// here approaches such a place in steps that shrink with the distance, until the step rule sees it.
#pragma once

#include "apsides/integrator/expansion.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
class Guards {
 public:
  using Mask = MaskOf<V>;

  explicit Guards(const Expansion<V>& expansion)
      : expansion_(expansion),
        slots_(&expansion.series(0)),
        order_(expansion.rule.order - 1),
        none_(expansion.tape.one_slot()),
        tolerance_(expansion.tolerance) {
    // At machine precision an offset is already as exact as the state that it is taken from.
    for (const Guard& guard : expansion.tape.guards) {
      if (guard.kind != GuardKind::offset || tolerance_ > 16 * kEpsilon) guards_.push_back(guard);
    }
  }

  // `shortest` is the least step that the time resolves. A limit stops well above that, or a true
  // zero of a divisor, as under the root in |v| v, could not be passed.
  V shortened(V tau, const V& shortest, const Mask& moving) const {
    for (const Guard& guard : guards_) {
      const Mask lanes = moving & applies(guard);
      if (!any(lanes)) continue;
      const V least = floor_of(guard) * shortest;
      for (Mask too_long; any(too_long = lanes & is_too_long(guard, tau) & (tau > least));)
        tau = select(too_long, 0.75 * tau, tau);
    }
    return tau;
  }

  // Where the slots' true values at a step's end belie their series, as that of 1 + t^400 at t = 0.
  Mask overrun(const V& tau, const V& shortest) const {
    Mask result = no_lanes<V>();
    for (const Guard& guard : guards_) {
      const V start = slots_[guard.slot][0], end = expansion_.point.values[guard.slot];
      if (guard.kind == GuardKind::exponent) {
        result = result | (applies(guard) & (abs(end - start) > 8.0 + abs(start)));
      } else if (guard.kind <= GuardKind::root) {
        result = result | (applies(guard) & (end * times_sign(0.25, start) > abs(start)));
      }
    }
    return result & (tau > kDivisorFloor * shortest);
  }

 private:
  static constexpr double kDivisorFloor = 4096;
  static double floor_of(const Guard& guard) {
    return guard.kind == GuardKind::divisor || guard.kind == GuardKind::root ? kDivisorFloor : 16;
  }

  APSIDES_INLINE Mask applies(const Guard& guard) const {
    const bool has_owner = guard.other != none_ && guard.kind != GuardKind::offset;
    const Mask& in_force = expansion_.point.in_force(has_owner ? guard.other : guard.slot);
    if (guard.kind != GuardKind::root) return in_force;
    return in_force & (slots_[guard.slot][0] != 0.0) & !expansion_.frozen;
  }

  // The sizes of a series' first three terms at tau, and the sum of those of the rest.
  struct Terms {
    V value, slope, bend, rest;

    V head() const { return value + slope + bend; }
  };

  APSIDES_INLINE Terms terms_of(const Series<V>& s, const V& tau) const {
    const V square = tau * tau;
    V near = 0.0, far = 0.0;  // two chains, for the latency
    int k = order_;
    if (k % 2 == 1) near = abs(s[k--]);
    for (; k > 2; k -= 2) {
      far = mul_add(far, square, abs(s[k]));
      near = mul_add(near, square, abs(s[k - 1]));
    }
    return {abs(s[0]), abs(s[1]) * tau, abs(s[2]) * square, mul_add(far, tau, near) * square * tau};
  }

  V tail_of(const Series<V>& s, const V& tau) const {
    V tail = mul_add(abs(s[order_]), tau, abs(s[order_ - 1]));
    for (int k = 1; k < order_; ++k) tail = tail * tau;
    return tail;
  }

  APSIDES_INLINE Mask is_too_long(const Guard& guard, const V& tau) const {
    const Series<V>& s = slots_[guard.slot];
    const Terms terms = terms_of(s, tau);
    const auto& [value, slope, bend, rest] = terms;
    switch (guard.kind) {
      case GuardKind::divisor: {  // by Rouche's theorem it has no zero, real or complex, this near
        const Mask near = slope + bend + rest > guard.share * value;
        if (guard.other == none_ || !any(near)) return near;
        // A simple zero that the quotient does not feel, as in sin(x) / x, is best crossed boldly.
        const Series<V>& quotient = slots_[guard.other];
        const Mask smooth = tail_of(quotient, tau) < 0x1p-10 * terms_of(quotient, tau).head();
        return near & !(smooth & (s[0] * s[1] < 0.0) & (2.0 * (bend + rest) < slope));
      }
      case GuardKind::root:  // as a divisor, but a switch may wait at its simple zero
        return (slope + bend + rest > guard.share * value) &
               !((s[0] * s[1] < 0.0) & (2.0 * (bend + rest) < slope));
      case GuardKind::exponent:  // below `share` the function still varies, and a turn is a peak
        return (slope + bend + rest > max(4.0, 0.5 * value)) |
               ((value < guard.share) & (bend + rest > max(2.0, 0.25 * slope)));
      case GuardKind::factor: {  // of a high power, which peaks where the factor's size does
        // It bends away from zero, and has no pair of roots with a peak between.
        const V sign = times_sign(1.0, s[2]);
        const Mask hollow = (s[0] * sign >= 0.0) &
                            ((s[1] * sign >= 0.0) | (slope <= 3.0 * sqrt(value) * sqrt(bend)));
        const V straight = value + slope + select(hollow, bend, 0.0);
        return (rest + select(hollow, 0.0, bend) > guard.share * straight) & (straight > 0.0);
      }
      case GuardKind::quotient:  // whose divisor grows exponentially: its own series must converge
        return (tail_of(s, tau) > guard.share * terms.head()) & (value > 1e-100);
      case GuardKind::offset: break;  // between two things that move: judged by its own size
    }
    const V rounding = kEpsilon * terms_of(slots_[guard.other], tau).head();
    const V allowed = mul_add(guard.share * tolerance_, terms.head(), rounding);
    return (tail_of(s, tau) > allowed) & (allowed > 0.0);
  }

  const Expansion<V>& expansion_;
  std::vector<Guard> guards_;
  const Series<V>* const slots_;
  const int order_, none_;
  const double tolerance_;
};

}  // namespace apsides::APSIDES_ISA
