// Switches: where, abs, floor, a table's knots. Each holds its cell over a step, so the formula is
// smooth there. The step ends where an argument's polynomial leaves its cell, and the cell changes.
//
// An argument may start just outside its cell, by rounding. It leaves only by moving outward.
#pragma once

#include <vector>

#include "apsides/integrator/surface.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
class SwitchTracker {
 public:
  using Mask = MaskOf<V>;

  struct Crossing {
    int which = -1;
    double from = 0, to = 0;  // cells
    bool is_induced = false;  // by the jump before, which has left the argument flat on a knot
  };

  explicit SwitchTracker(Expansion<V>& expansion)
      : expansion_(expansion), switches_(expansion.tape.switches), cells_(switches_.size()) {}

  // Of each lane: the crossing that ends the step under way, and the one that began it.
  Crossing ahead[V::size], behind[V::size];

  void start(int lane) {
    behind[lane] = {};
    idle_.set_lane(lane, 0);
    delay_.set_lane(lane, 0);
  }

  // Ends each step at its first crossing, or short of a place that is in doubt. Gives the lanes
  // that cross.
  Mask cut(V& tau, const V& shortest, const Mask& moving) {
    const V whole = tau;
    V crosses = 0.0;
    for (int which = 0; which < std::ssize(switches_); ++which) {
      const Switch& s = switches_[which];
      const Mask watched = moving & expansion_.point.in_force(s.cell);
      if (!s.moves || !any(watched)) continue;
      const Cell& cell = cell_of(which);
      const Series<V>& x = expansion_.series(s.argument);
      const V bound = reach(x, expansion_.rule.order, tau);
      const Table knots(expansion_.tape, s.knots);
      const Mask flat = (bound == 0.0) & (tau > 0.0);
      const Mask inside = (x[0] - bound >= cell.lower) & (x[0] + bound < cell.upper);
      for_each_lane(lane_bits(watched & !inside), [&](int lane) {
        const double from = cell.number.lane(lane);
        Crossing found{which, from, from, (lane_bits(flat) >> lane & 1) != 0};
        double at = 0;
        if (found.is_induced) {
          found.to = knots.cell_of(x[0].lane(lane));
          if (found.to == from) return;
        } else {
          // What has just crossed, and now stays put but for rounding, does not cross back.
          if (behind[lane].which == which && moves_within(s.argument, lane, whole, 16)) return;
          const Exit exit = exit_of(which, lane, tau.lane(lane), shortest.lane(lane));
          if (exit.towards != 0) found.to = knots.cell_beside(from, exit.towards);
          at = exit.at;
        }
        if (!(at < tau.lane(lane))) return;
        tau.set_lane(lane, at);
        crosses.set_lane(lane, found.to != from);
        ahead[lane] = found;
      });
    }
    tau = select(crosses > 0.0, max(tau, delay_ * shortest), tau);
    return crosses > 0.0;
  }

  // The lanes that cross to and fro while nothing else changes. Call it before the step is taken.
  Mask sliding(const V& tau, const V& shortest, const Mask& crossing, const Mask& moving) {
    V returns = 0.0;
    for_each_lane(lane_bits(crossing), [&](int lane) {
      const Crossing &now = ahead[lane], &before = behind[lane];
      returns.set_lane(
          lane, now.which == before.which && (now.to > now.from) != (before.to > before.from));
    });
    const Mask idle =
        crossing & ((tau <= 2 * kDelay * shortest) | is_within_rounding(tau, returns > 0.0, 16));
    idle_ = select(moving, select(idle, idle_ + 1.0, 0.0), idle_);
    return moving & (idle_ > 8.0 + 2.0 * static_cast<double>(switches_.size()));
  }

  // Of lanes that cross: whether the argument moves by no more than `times` its rounding.
  Mask is_within_rounding(const V& tau, const Mask& lanes, double times) {
    V result = 0.0;
    for_each_lane(lane_bits(lanes), [&](int lane) {
      result.set_lane(lane, moves_within(switches_[ahead[lane].which].argument, lane, tau, times));
    });
    return result > 0.0;
  }

  // After the step: puts each lane that crosses in its next cell.
  void cross(const Mask& crossing, const Mask& moving) {
    for_each_lane(lane_bits(moving), [&](int lane) {
      behind[lane] = (lane_bits(crossing) >> lane & 1) ? ahead[lane] : Crossing{};
      if (behind[lane].which >= 0) {
        hold(behind[lane].which, lane, behind[lane].to);
      } else {
        delay_.set_lane(lane, 0);
      }
    });
  }

  // A branch may be singular on its very edge, as x log(x) is. Where the first step in one has
  // failed, this goes back to the branch before, to cross a moment later. Gives those lanes.
  Mask step_back(const Mask& failed) {
    for_each_lane(lane_bits(failed & (delay_ == 0.0)), [&](int lane) {
      if (behind[lane].which < 0) return;
      hold(behind[lane].which, lane, behind[lane].from);
      behind[lane] = {};
      delay_.set_lane(lane, -1);
    });
    const Mask result = delay_ < 0.0;
    delay_ = select(result, kDelay, delay_);
    return result;
  }

 private:
  static constexpr double kDelay = 256;  // times the shortest step

  struct Cell {
    V number = kNaN, lower = kNaN, upper = kNaN;
  };
  struct Exit {
    double at, towards;
  };

  [[gnu::noinline]] bool moves_within(int slot, int lane, V tau, double times) {
    const double move = reach(expansion_.series(slot), expansion_.rule.order, tau).lane(lane);
    expansion_.visit_start();
    expansion_.bound_errors(tau, kEpsilon, expansion_.point.in_use);
    return move <= times * expansion_.point.errors[slot].lane(lane);
  }

  void hold(int which, int lane, double cell) {
    expansion_.point.values[switches_[which].held].set_lane(lane, cell);
  }

  const Cell& cell_of(int which) {
    Cell& cell = cells_[which];
    const V held = expansion_.point.values[switches_[which].held];
    for_each_lane(lane_bits(held != cell.number), [&](int lane) {
      const Table knots(expansion_.tape, switches_[which].knots);
      cell.lower.set_lane(lane, knots.lower_bound(held.lane(lane)));
      cell.upper.set_lane(lane, knots.upper_bound(held.lane(lane)));
    });
    cell.number = held;
    return cell;
  }

  // Where the argument first leaves its cell; or where the step must end for now, with no exit.
  [[gnu::noinline]] Exit exit_of(int which, int lane, double tau, double shortest) {
    Surface<V> x(expansion_, switches_[which].argument, lane, shortest);
    const double start = x.g.c[0];
    double ends[kMaxOrder + 1], left = 0, before = start;
    const int pieces = x.g.monotonic_pieces(tau, ends);
    for (int i = 0; i < pieces; left = ends[i++]) {
      x.g.c[0] = start;
      const double right = ends[i], value = x.g.at(right).value;
      const double towards = value > std::exchange(before, value) ? 1 : -1;
      const double bound = (towards > 0 ? cells_[which].upper : cells_[which].lower).lane(lane);
      if (std::isinf(bound)) continue;
      x.g.c[0] = start - bound;
      const double beyond = towards * x.g.at(right).value, size = x.size_at(right);
      if (x.is_doubtful(right, beyond, size)) return {x.kShortOf * right, 0};
      if (!(beyond > 2 * kEpsilon * size)) continue;
      const double root = x.g.root_between(left, right, towards);
      return x.is_doubtful_root(root) ? Exit{x.kShortOf * root, 0} : Exit{root, towards};
    }
    return {tau, 0};
  }

  Expansion<V>& expansion_;
  const std::vector<Switch>& switches_;
  std::vector<Cell> cells_;
  V idle_ = 0.0;  // crossings in a row that have taken no time
  V delay_ = 0.0;
};

}  // namespace apsides::APSIDES_ISA
