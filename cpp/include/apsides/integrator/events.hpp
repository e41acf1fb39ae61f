// Events, found as the roots of their functions' Taylor polynomials on each step.
//
// One step's polynomial ends where the next begins only to rounding, so a root at the joint could
// be seen twice or not at all. Each lane therefore remembers the side of zero that it is on, and
// a hit is a change of side.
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
      : rules_(rules), expansion_(expansion), watches_(rules.size(), Watch{0.0, 0.0, 0.0}) {}

  // Each lane's hits on the step, in order of travel, up to the first terminal one.
  std::vector<Hit> hits[V::size];

  // Searches [0, tau]; `fresh` lanes are on their first step and `last` ones on their last.
  // Gives the lanes with hits.
  std::uint64_t search(const V& tau, const Mask& moving, const Mask& fresh, const Mask& last) {
    if (any(fresh)) choose_sides(fresh);
    const bool any_last = any(last);
    if (any_last) {
      expansion_.visit(tau);
      expansion_.bound_errors(tau, kEpsilon);
    }
    std::uint64_t with_hits = 0;
    for (int event = 0; event < std::ssize(rules_); ++event) {
      Watch& watch = watches_[event];
      const Series<V>& g = series_of(event);
      const V bound = reach(g, expansion_.rule.order, tau);
      watch.end_noise = 0.0;
      if (any_last) watch.end_noise = select(last, 2.0 * error_of(event), 0.0);
      const auto clear = watch.side * g[0] - watch.end_noise > bound * (1 + 1e-12);
      for_each_lane(lane_bits(moving & !clear), [&](int lane) {
        if (!(with_hits >> lane & 1)) hits[lane].clear();
        search_lane(event, lane, tau.lane(lane), lane_bits(last) >> lane & 1);
        if (!hits[lane].empty()) with_hits |= std::uint64_t{1} << lane;
      });
    }
    for_each_lane(with_hits, [&](int lane) { put_in_order(lane, tau.lane(lane)); });
    return with_hits;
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
    V side;        // the sign of g, or zero while g has not yet left a root
    V root_noise;  // how far g must get from zero to have left it
    V end_noise;   // on a last step, how near zero g must end for the end to be a root
  };

  const Series<V>& series_of(int event) const {
    return expansion_.series(expansion_.tape.events[event]);
  }
  const V& error_of(int event) const {
    return expansion_.point.errors[expansion_.tape.events[event]];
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

  Polynomial polynomial_of(int event, int lane) const {
    Polynomial g;
    g.degree = expansion_.rule.order;
    for (int k = 0; k <= g.degree; ++k) g.c[k] = series_of(event)[k].lane(lane);
    return g;
  }

  [[gnu::noinline]] void search_lane(int event, int lane, double tau, bool last) {
    Watch& watch = watches_[event];
    const Polynomial g = polynomial_of(event, lane);
    const auto report = [&](double at, double towards) {
      const double direction = towards * std::copysign(1.0, expansion_.unit.lane(lane));
      const int wanted = rules_[event].direction;
      if (wanted == 0 || wanted == direction) hits[lane].push_back({at, event});
    };
    const auto rounding = [&](double at) { return kEpsilon * (std::abs(g.c[0]) + g.reach(at)); };

    double ends[kMaxOrder + 1];
    const int pieces = g.monotonic_pieces(tau, ends);
    double side = watch.side.lane(lane), left = 0;
    double touch = -1;  // where g turned within rounding of zero: a multiple root
    for (int i = 0; i < pieces; ++i) {
      const double right = ends[i], value = g.at(right).value;
      const bool at_end = i == pieces - 1;
      const double noise = side == 0             ? watch.root_noise.lane(lane)
                           : at_end && touch < 0 ? watch.end_noise.lane(lane)
                                                 : rounding(right);
      if (value == 0 || std::abs(value) <= noise) {
        // An exact zero at a joint is left to the next step, which knows where g goes.
        if (side != 0 && touch < 0 && (last || !at_end)) touch = right;
        continue;
      }
      const double sign = std::copysign(1.0, value);
      if (touch >= 0) {
        report(touch, sign == side ? 0 : sign);
      } else if (side == -sign) {
        report(g.root_between(left, right, sign), sign);
      }
      side = sign;
      left = right;
      touch = -1;
    }
    if (touch >= 0) {
      report(touch, touch == tau ? -side : 0);
      side = 0;
      watch.root_noise.set_lane(lane, rounding(tau));
    }
    watch.side.set_lane(lane, side);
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
