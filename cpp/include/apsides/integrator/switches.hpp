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
    double towards = 0, from = 0;  // +1 is up; `from` is the cell left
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
    V crosses = 0.0;
    for (int which = 0; which < std::ssize(switches_); ++which) {
      const Switch& s = switches_[which];
      const Mask watched = moving & expansion_.point.in_force(s.cell);
      if (!s.moves || !any(watched)) continue;
      const Cell& cell = cell_of(which);
      const Series<V>& x = expansion_.series(s.argument);
      const V bound = reach(x, expansion_.rule.order, tau);
      const Mask inside = (x[0] - bound >= cell.lower) & (x[0] + bound <= cell.upper);
      for_each_lane(lane_bits(watched & !inside), [&](int lane) {
        const auto [at, towards] = exit_of(which, lane, tau.lane(lane), shortest.lane(lane));
        if (!(at < tau.lane(lane))) return;
        tau.set_lane(lane, at);
        crosses.set_lane(lane, std::abs(towards));
        ahead[lane] = {which, towards, cell.number.lane(lane)};
      });
    }
    tau = select(crosses > 0.0, max(tau, delay_ * shortest), tau);
    return crosses > 0.0;
  }

  // The lanes that cross to and fro while nothing else changes. Call it before the step is taken.
  Mask sliding(const V& tau, const V& shortest, const Mask& crossing, const Mask& moving) {
    V returns = 0.0;
    for_each_lane(lane_bits(crossing), [&](int lane) {
      returns.set_lane(lane, ahead[lane].which == behind[lane].which &&
                                 ahead[lane].towards != behind[lane].towards);
    });
    const Mask idle =
        crossing & ((tau <= 2 * kDelay * shortest) | is_within_rounding(tau, returns > 0.0, 16));
    idle_ = select(moving, select(idle, idle_ + 1.0, 0.0), idle_);
    return moving & (idle_ > 8.0 + 2.0 * static_cast<double>(switches_.size()));
  }

  // Of lanes that cross: whether the argument moves by no more than `times` its rounding.
  Mask is_within_rounding(const V& tau, const Mask& lanes, double times) {
    if (!any(lanes)) return lanes;
    expansion_.visit_start();
    expansion_.bound_errors(tau, kEpsilon, lanes);
    V result = 0.0;
    for_each_lane(lane_bits(lanes), [&](int lane) {
      const int slot = switches_[ahead[lane].which].argument;
      const V move = reach(expansion_.series(slot), expansion_.rule.order, tau);
      result.set_lane(lane, move.lane(lane) <= times * expansion_.point.errors[slot].lane(lane));
    });
    return result > 0.0;
  }

  // After the step: puts each lane that crosses in its next cell.
  void cross(const Mask& crossing, const Mask& moving) {
    for_each_lane(lane_bits(moving), [&](int lane) {
      behind[lane] = (lane_bits(crossing) >> lane & 1) ? ahead[lane] : Crossing{};
      if (const auto [which, towards, from] = behind[lane]; which >= 0) {
        hold(which, lane,
             Table(expansion_.tape, switches_[which].knots).cell_beside(from, towards));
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
