// What happens between two steps: a switch changes its cell, or an event's action the state.
#pragma once

#include <optional>

#include "apsides/integrator/events.hpp"
#include "apsides/integrator/sensitivities.hpp"
#include "apsides/integrator/switches.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
class Jumps {
 public:
  using Mask = MaskOf<V>;

  // `sensitivities` is null unless they are wanted.
  Jumps(const Program& program, Expansion<V>& expansion, EventTracker<V>& events,
        Sensitivities<V>* sensitivities)
      : switches(expansion),
        program_(program),
        expansion_(expansion),
        events_(events),
        sensitivities_(sensitivities) {
    for (const Tape& action : program.actions) actions_.emplace_back(action);
  }

  SwitchTracker<V> switches;

  // At the end of a step, once it is taken. `at_start` lanes have not left their start time.
  [[gnu::noinline]] void cross(const Mask& crossing, const Mask& moving, const Mask& at_start) {
    if (!any(crossing)) return switches.cross(crossing, moving);
    const Mask varied = crossing & !at_start;
    before_jump(crossing);
    if (sensitivities_) {
      sensitivities_->look(0.0, crossing);
      const int first = static_cast<int>(program_.events.size());
      for_each_lane(lane_bits(varied), [&](int lane) {
        sensitivities_->reach(
            lane, switches.ahead[lane].is_induced ? -1 : first + switches.ahead[lane].which, 0);
      });
    }
    switches.cross(crossing, moving);
    after_jump(crossing, varied);
  }

  // Takes the actions of the hits that ended these lanes' steps, in the order of their events.
  // Gives the lanes in which an action's result was not finite, and was not taken.
  [[gnu::noinline]] Mask act(const Mask& acting) {
    Mask failed = no_lanes<V>();
    for (std::size_t n = 0;; ++n) {
      V event = -1.0;
      for_each_lane(lane_bits(acting & !failed),
                    [&](int lane) { event.set_lane(lane, events_.acting_event(lane, n)); });
      if (!any(event >= 0.0)) return failed;
      while (const std::uint64_t pending = lane_bits(event >= 0.0)) {
        const double next = event.lane(__builtin_ctzll(pending));
        failed = failed | act(static_cast<int>(next), event == next);
        event = select(event == next, -1.0, event);
      }
    }
  }

 private:
  Mask act(int event, const Mask& due) {
    Mask lanes = due;
    const int which = program_.events[event].action;
    const Tape& action = program_.actions[which];
    TapeValues<V>& results = actions_[which];
    before_jump(lanes);
    events_.note_landing(event, lanes);
    results.in_use = lanes;
    expansion_.evaluate_beside(results);
    for (const int slot : action.derivatives) lanes = lanes & is_finite(results.values[slot]);
    if (sensitivities_) {
      sensitivities_->look(0.0, lanes);
      for_each_lane(lane_bits(lanes), [&](int lane) {
        sensitivities_->reach(lane, events_.surface_of(lane, event), 0);
        sensitivities_->act(lane, action, results);
      });
    }
    for (int i = 0; i < action.dim; ++i)
      expansion_.replace(i, results.values[action.derivatives[i]], lanes);
    after_jump(lanes, lanes);
    return due & !lanes;
  }

  void before_jump(const Mask& lanes) {
    expansion_.evaluate_start();
    expansion_.point.note_arguments(lanes);
  }

  void after_jump(const Mask& lanes, const Mask& varied) {
    expansion_.unsettle(lanes);
    if (!sensitivities_) return;
    expansion_.evaluate_start();
    sensitivities_->leave(varied);
  }

  const Program& program_;
  Expansion<V>& expansion_;
  EventTracker<V>& events_;
  Sensitivities<V>* const sensitivities_;
  std::vector<TapeValues<V>> actions_;
};

}  // namespace apsides::APSIDES_ISA
