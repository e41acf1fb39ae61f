// Events, found as the roots of their functions' Taylor polynomials on each step.
//
// One step's polynomial ends where the next begins only to rounding, so a root at the joint could
// be seen twice or not at all. Each lane therefore remembers the side of zero that it is on, and
// a hit is a change of side.
//
// A polynomial's error goes with its largest terms. Where those cancel, as in d^2 - R^2 on a step
// far longer than R, it cannot tell a hit from a miss. The step then ends short of that place, and
// the next polynomial, which starts nearer, can.
#pragma once

#include <algorithm>
#include <vector>

#include "apsides/integrator/expansion.hpp"
#include "apsides/integrator/problem.hpp"
#include "apsides/integrator/roots.hpp"

namespace apsides::APSIDES_ISA {

struct Hit {
  double tau;
  int event;
};

template <class V>
class EventTracker {
 public:
  using Mask = MaskOf<V>;

  EventTracker(const std::vector<EventRule>& rules, Expansion<V>& expansion)
      : rules_(rules), expansion_(expansion), watches_(rules.size(), Watch{0.0, 0.0, 0.0, 0.0}) {}

  // Each lane's hits on the step, in order of travel, up to the first terminal one.
  std::vector<Hit> hits[V::size];

  // Searches [0, tau], which it may shorten to no less than `shortest`; `last` lanes are on their
  // last step, unless so shortened. Gives the lanes with hits.
  std::uint64_t search(V& tau, const V& shortest, const Mask& moving, Mask& last) {
    std::uint64_t with_hits;
    while (true) {
      V trusted = tau;
      with_hits = search_all(tau, moving, moving & last, shortest, trusted);
      const Mask cut = trusted < tau;
      if (!any(cut)) break;
      tau = trusted;
      last = last & !cut;
      for (Watch& watch : watches_) watch.side = watch.side_before;
    }
    for_each_lane(with_hits, [&](int lane) { put_in_order(lane, tau.lane(lane)); });
    return with_hits;
  }

  // A start within rounding of a root takes no side, so restarting from an event moves on.
  void choose_sides(const Mask& fresh) {
    expansion_.visit_start();
    expansion_.bound_errors(0.0, kEpsilon);
    // A start that came from an earlier run is uncertain by the rounding of that run's last step.
    // Its length is taken as |t|, or the state's own time scale if the clock has been reset.
    V size = 0.0, rate = kSmallestNormal;
    for (int i = 0; i < expansion_.tape.dim; ++i) {
      size = max(size, abs(expansion_.series(i)[0]));
      rate = max(rate, abs(expansion_.series(i)[1]));
    }
    const V per_time = 1.0 / abs(expansion_.unit);
    const V own_scale = min(max(size / rate, per_time), 256.0);
    const V tau_noise = 8 * kEpsilon * max(abs(expansion_.time.high) * per_time, own_scale);
    for (int event = 0; event < std::ssize(rules_); ++event) {
      Watch& watch = watches_[event];
      const Series<V>& g = series_of(event);
      const V noise = mul_add(abs(g[1]), tau_noise, 4.0 * error_of(event));
      const V side = select((abs(g[0]) <= noise) | (g[0] == 0.0), 0.0, times_sign(1.0, g[0]));
      watch.side = select(fresh, side, watch.side);
      watch.root_noise = select(fresh, noise, watch.root_noise);
    }
  }

  // The remarks of the events whose roots a lane has started beyond.
  std::int8_t remarks(int lane) const {
    int bits = 0;
    for (std::size_t event = 0; event < rules_.size(); ++event) {
      if (watches_[event].side.lane(lane) == rules_[event].direction) bits |= rules_[event].remark;
    }
    return static_cast<std::int8_t>(bits);
  }

  // Of a lane with hits: the event that ends its trajectory, or -1.
  int terminal_event(int lane) const {
    for (const Hit& hit : hits[lane]) {
      if (rules_[hit.event].terminal) return hit.event;
    }
    return -1;
  }

 private:
  struct Watch {
    V side;         // the sign of g, or zero while g has not yet left a root
    V side_before;  // at the start of the step
    V root_noise;   // how far g must get from zero to have left it
    V end_noise;    // on a last step, how near zero g must end for the end to be a root
  };

  const Series<V>& series_of(int event) const {
    return expansion_.series(expansion_.tape.events[event]);
  }
  const V& error_of(int event) const {
    return expansion_.point.errors[expansion_.tape.events[event]];
  }

  APSIDES_INLINE std::uint64_t search_all(const V& tau, const Mask& moving, const Mask& last,
                                          const V& shortest, V& trusted) {
    const bool any_last = any(last);
    if (any_last) {
      expansion_.visit(tau);
      expansion_.bound_errors(tau, kEpsilon);
    }
    for (int event = 0; event < std::ssize(rules_); ++event)
      watches_[event].end_noise = any_last ? select(last, 2.0 * error_of(event), 0.0) : V(0.0);
    std::uint64_t with_hits = 0;
    for (int event = 0; event < std::ssize(rules_); ++event) {
      Watch& watch = watches_[event];
      const Series<V>& g = series_of(event);
      const V bound = reach(g, expansion_.rule.order, tau);
      const auto clear = watch.side * g[0] - watch.end_noise > bound * (1 + 1e-12);
      watch.side_before = watch.side;
      for_each_lane(lane_bits(moving & !clear), [&](int lane) {
        if (!(with_hits >> lane & 1)) hits[lane].clear();
        const double end = search_lane(event, lane, tau.lane(lane), shortest.lane(lane),
                                       lane_bits(last) >> lane & 1);
        trusted.set_lane(lane, std::min(trusted.lane(lane), end));
        if (!hits[lane].empty()) with_hits |= std::uint64_t{1} << lane;
      });
    }
    return with_hits;
  }

  // Whether g, taken from the state at this place, is known far better than its polynomial is.
  bool is_blurred(int event, int lane, double at, double polynomial_error) {
    expansion_.visit(at);
    expansion_.bound_errors(at, kEpsilon);
    return polynomial_error > 8 * error_of(event).lane(lane);
  }

  Polynomial polynomial_of(int event, int lane) const {
    Polynomial g;
    g.degree = expansion_.rule.order;
    for (int k = 0; k <= g.degree; ++k) g.c[k] = series_of(event)[k].lane(lane);
    return g;
  }

  // Gives tau; or where the step must end instead, and then its hits count for nothing.
  [[gnu::noinline]] double search_lane(int event, int lane, double tau, double shortest,
                                       bool last) {
    Watch& watch = watches_[event];
    const Polynomial g = polynomial_of(event, lane);
    const auto report = [&](double at, double towards) {
      const double direction = towards * std::copysign(1.0, expansion_.unit.lane(lane));
      const int wanted = rules_[event].direction;
      if (wanted == 0 || wanted == direction) hits[lane].push_back({at, event});
    };
    const auto is_doubtful = [&](double at, double value, double size) {
      const double error = kEpsilon * size + g.tail(at);
      return std::abs(value) < 16 * error && at > shortest && is_blurred(event, lane, at, error);
    };
    const auto size_at = [&](double at) { return std::abs(g.c[0]) + g.reach(at); };
    constexpr double kShortOf = 15.0 / 16;

    double ends[kMaxOrder + 1];
    const int pieces = g.monotonic_pieces(tau, ends);
    double side = watch.side.lane(lane), left = 0;
    double touch = -1;  // where g turned within rounding of zero: a multiple root
    for (int i = 0; i < pieces; ++i) {
      const double right = ends[i], value = g.at(right).value, size = size_at(right);
      if (is_doubtful(right, value, size)) return kShortOf * right;
      const bool at_end = i == pieces - 1;
      const double noise = side == 0             ? watch.root_noise.lane(lane)
                           : at_end && touch < 0 ? watch.end_noise.lane(lane)
                                                 : kEpsilon * size;
      if (value == 0 || std::abs(value) <= noise) {
        // An exact zero at a joint is left to the next step, which knows where g goes.
        if (side != 0 && touch < 0 && (last || !at_end)) touch = right;
        continue;
      }
      const double sign = std::copysign(1.0, value);
      if (touch >= 0) {
        report(touch, sign == side ? 0 : sign);
      } else if (side == -sign) {
        const double root = g.root_between(left, right, sign);
        const bool is_flat = 32 * std::abs(g.at(root).slope) * root < size_at(root);
        if (is_flat && is_doubtful(root, 0, size_at(root))) return kShortOf * root;
        report(root, sign);
      }
      side = sign;
      left = right;
      touch = -1;
    }
    if (touch >= 0) {
      report(touch, touch == tau ? -side : 0);
      side = 0;
      watch.root_noise.set_lane(lane, kEpsilon * size_at(tau));
    }
    watch.side.set_lane(lane, side);
    return tau;
  }

  void put_in_order(int lane, double step) {
    auto& found = hits[lane];
    if (expansion_.tolerance > 4 * kEpsilon) {
      for (Hit& hit : found) polish(hit, lane, step);
    }
    std::sort(found.begin(), found.end(), [](const Hit& a, const Hit& b) {
      return a.tau < b.tau || (a.tau == b.tau && a.event < b.event);
    });
    const auto stop = std::find_if(found.begin(), found.end(),
                                   [&](const Hit& hit) { return rules_[hit.event].terminal; });
    if (stop == found.end()) return;
    const double end = stop->tau;
    std::erase_if(found, [&](const Hit& hit) { return hit.tau > end; });
  }

  // At a loose tolerance, the root of g's polynomial is not quite a root of g along the state's.
  // Newton's method on the latter makes the reported state satisfy g = 0 to rounding.
  void polish(Hit& hit, int lane, double step) {
    const double slope = polynomial_of(hit.event, lane).at(hit.tau).slope;
    double allowed = 0.01 * step;
    for (int pass = 0; pass < 12; ++pass) {
      expansion_.visit(hit.tau);
      expansion_.point.evaluate();
      const V& value = expansion_.point.values[expansion_.tape.events[hit.event]];
      const double move = -value.lane(lane) / slope;
      if (!(std::abs(move) < allowed)) return;
      hit.tau = std::max(hit.tau + move, 0.0);
      allowed = 0.5 * std::abs(move);
    }
  }

  const std::vector<EventRule>& rules_;
  Expansion<V>& expansion_;
  std::vector<Watch> watches_;
};

}  // namespace apsides::APSIDES_ISA
