// A user's added force, on one state of a whole system in each lane.
#pragma once

#include "apsides/integrator/gauss.hpp"
#include "apsides/nbody/logbook.hpp"
#include "apsides/simd/columns.hpp"
#include "apsides/tracing/tape_values.hpp"

namespace apsides::APSIDES_ISA {

class Push {
 public:
  explicit Push(const Tape& tape) : tape_(tape), point_(tape) {}

  // The corrector looks beyond the run's ends, where a table may have none.
  void begin(int lane, const Logbook& log, double time) {
    point_.values[tape_.time_slot()].set_lane(lane,
                                              log.t0 + log.way * std::clamp(time, 0.0, log.span));
    for (int i = 0; i < tape_.parameters; ++i)
      point_.values[tape_.parameter_slot(i)].set_lane(lane, log.parameters[i]);
    for (int body = 0; body < log.systems.bodies; ++body) set(lane, log, body, log.last_seen[body]);
  }

  void set(int lane, const Logbook& log, int body, const Point& state) {
    double components[6];
    store(log.turned(state), components);
    for (int i = 0; i < 6; ++i) point_.values[6 * body + i].set_lane(lane, components[i]);
  }

  // With `holds`, each switch stays where the last evaluation without it put it.
  [[gnu::noinline]] void evaluate(int lanes, bool holds = false) {
    Native number;
    for (int lane = 0; lane < kWidth; ++lane) number.set_lane(lane, lane);
    point_.in_use = number < 1.0 * lanes;
    holds ? point_.evaluate(point_.in_use) : point_.evaluate_afresh();
  }

  bool has_switches() const { return !tape_.switches.empty(); }

  // Sets the switches by one state of the system, and gives their cells. Those out of force have 0.
  template <class StateOf>
  std::vector<double> hold(const Logbook& log, const std::vector<Body>& members, double time,
                           StateOf state_of) {
    for (int lane = 0; lane < kWidth; ++lane) begin(lane, log, time);
    for (std::size_t i = 0; i < members.size(); ++i) {
      const Point state = state_of(i);
      for (int lane = 0; lane < kWidth; ++lane) set(lane, log, members[i].index, state);
    }
    evaluate(kWidth);
    std::vector<double> cells;
    for (const Switch& s : tape_.switches) {
      const double cell = point_.values[s.cell].lane(0);
      cells.push_back(any(point_.in_force(s.cell)) && cell == cell ? cell : 0);
    }
    return cells;
  }

  // Whether an exponent changed so much between the last nodes that a pulse could hide there.
  bool may_hide_a_pulse() const {
    return std::ranges::any_of(exponents_, [](const Range& range) {
      return range.most - range.least > std::max(4.0, 0.5 * std::max(range.least, -range.most));
    });
  }

  Vec3<OneLane> on(int lane, int body) const {
    const auto at = [&](int i) {
      return point_.values[tape_.derivatives[6 * body + 3 + i]].lane(lane);
    };
    return {at(0), at(1), at(2)};
  }

  // On each member, at the nodes of a step.
  [[gnu::noinline]] std::vector<Vec3<Nodes>> at_nodes(const Logbook& log,
                                                      const std::vector<Body>& members,
                                                      const std::vector<State<Nodes>>& states,
                                                      double time, double step) {
    std::vector<Vec3<Nodes>> result(members.size());
    exponents_.assign(tape_.guards.size(), {});
    Sheet found;
    found.reset(3 * static_cast<int>(members.size()), kNodes, false);
    for (int first = 0; first < kNodes; first += kWidth) {
      for (int lane = 0, node = first; lane < kWidth; ++lane, ++node) {
        begin(lane, log, time + kGauss.fractions[node] * step);
        for (std::size_t i = 0; i < members.size(); ++i)
          set(lane, log, members[i].index,
              {lane_of(states[i].r, node), lane_of(states[i].v, node)});
      }
      evaluate(kWidth, true);
      note_exponents();
      for (int i = 0; i < std::ssize(members); ++i) {
        for (int lane = 0; lane < kWidth; ++lane)
          found.at(0, first + lane).put(3 * i, on(lane, members[i].index));
      }
    }
    for (int i = 0; i < std::ssize(members); ++i) result[i] = found.at(3 * i).vector<Nodes>();
    return result;
  }

 private:
  struct Range {
    double least = kInfinity, most = -kInfinity;
  };

  void note_exponents() {
    for (std::size_t n = 0; n < tape_.guards.size(); ++n) {
      const Guard& guard = tape_.guards[n];
      if (guard.kind != GuardKind::exponent || !any(point_.in_force(guard.other))) continue;
      for (int lane = 0; lane < kWidth; ++lane) {
        const double value = point_.values[guard.slot].lane(lane);
        exponents_[n] = {std::min(exponents_[n].least, value), std::max(exponents_[n].most, value)};
      }
    }
  }

  std::vector<Range> exponents_;  // of each guard
  const Tape& tape_;
  TapeValues<Native> point_;
};

}  // namespace apsides::APSIDES_ISA
