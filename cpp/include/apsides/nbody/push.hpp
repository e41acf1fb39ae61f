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

  [[gnu::noinline]] void evaluate(int lanes) {
    Native number;
    for (int lane = 0; lane < kWidth; ++lane) number.set_lane(lane, lane);
    point_.in_use = number < 1.0 * lanes;
    point_.evaluate_afresh();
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
    Sheet found;
    found.reset(3 * static_cast<int>(members.size()), kNodes, false);
    for (int first = 0; first < kNodes; first += kWidth) {
      for (int lane = 0, node = first; lane < kWidth; ++lane, ++node) {
        begin(lane, log, time + kGauss.fractions[node] * step);
        for (std::size_t i = 0; i < members.size(); ++i)
          set(lane, log, members[i].index,
              {lane_of(states[i].r, node), lane_of(states[i].v, node)});
      }
      evaluate(kWidth);
      for (int i = 0; i < std::ssize(members); ++i) {
        for (int lane = 0; lane < kWidth; ++lane)
          found.at(0, first + lane).put(3 * i, on(lane, members[i].index));
      }
    }
    for (int i = 0; i < std::ssize(members); ++i) result[i] = found.at(3 * i).vector<Nodes>();
    return result;
  }

 private:
  const Tape& tape_;
  TapeValues<Native> point_;
};

}  // namespace apsides::APSIDES_ISA
