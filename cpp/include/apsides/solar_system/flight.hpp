// One small body's steps.
//
// A step lasts a power of two of days, on the grid of DE440's records, and each body chooses its
// own. A state between two steps comes from a further step of its own, from the one before it. So
// it has the method's full order, and does not depend on what other dates are asked for.
#pragma once

#include <optional>

#include "apsides/solar_system/collocation.hpp"
#include "apsides/solar_system/identity.hpp"

namespace apsides::APSIDES_ISA {

class Flight {
 public:
  struct Impact {
    int body;
    double after;  // the start of the step
  };

  Flight(const SolarSystem& system, double tolerance, std::size_t memory)
      : system_(system),
        allowance_(allowance_for(tolerance)),
        scenes_(system, memory),
        forces_(system) {}

  Outset outset;
  Collocation step;  // the one under way
  std::optional<Impact> impact;

  // `direction` is 1 or -1, and the state is barycentric.
  void start(const Point& state, double t, double direction, int itself, const double* parameters) {
    outset = {t, state, {filled<OneLane>(0), filled<OneLane>(0)}, filled<OneLane>(0)};
    length_ = direction * kLongest;
    forces_.choose(itself, parameters);
  }

  // Finds the next step. False at a singularity, or at the end of the ephemeris.
  bool plan() {
    for (; std::abs(length_) >= kShortest; shorten()) {
      const double next = (std::floor((outset.t - kGrid) / length_) + 1) * length_ + kGrid;
      const double h = std::clamp(next, system_.start, system_.end) - outset.t;
      if (h == 0) return false;
      if (!solve(step, h, allowance_)) continue;
      impact = step.is_near_a_surface ? first_impact() : std::nullopt;
      return true;
    }
    return false;
  }

  // How far the body gets on this step, as a time with the direction's sign.
  double reach() const { return impact ? impact->after : step.step; }
  bool passes(double after) const { return after / step.step <= reach() / step.step; }

  void advance() {
    outset = step.end(outset);
    double growth = 2 * length_ / step.step;
    growth *= growth * growth;
    if (step.error * growth * growth * growth < 0.7 && std::abs(length_) < kLongest) length_ *= 2;
  }

  // The state at a time `after` the step's start.
  Point state_at(double after) {
    if (after == 0) return outset.state;
    if (after == step.step) return step.end(outset).state;
    return solve(part_, after, kInfinity) ? part_.end(outset).state
                                          : step.within(outset, after / step.step);
  }

  // Whether a state relative to a body draws away from it, in the direction of travel.
  bool recedes(const Point& apart) const { return dot(apart.r, apart.v).value * step.step > 0; }

 private:
  static constexpr double kGrid = -8.5, kLongest = 32, kShortest = 0x1p-28;

  bool solve(Collocation& into, double h, double allowance) {
    return into.solve(forces_, scenes_.at(outset.t, h), system_.perturbers[kSun].gm, outset,
                      allowance);
  }

  void shorten() {
    while (std::abs(length_) >= 2 * std::abs(step.step)) length_ /= 2;
    length_ /= step.error > 0x1p18 ? 8 : step.error > 0x1p9 ? 4 : 2;
  }

  [[gnu::noinline]] std::optional<Impact> first_impact() {
    std::optional<Impact> first;
    const Scene& scene = scenes_.at(outset.t, step.step);
    for (int k = 0; k < std::ssize(system_.perturbers); ++k) {
      const Vec3<Nodes> apart = step.nodes.r - scene.positions[k];
      const double radius = system_.perturbers[k].radius;
      const Vec3<Nodes> moved = apart - at_every_node(lane_of(apart, 0));
      const Nodes near = mul_add(0.25, norm(lane_of(moved, kNodes - 1)), Nodes(1.25 * radius));
      if (!forces_.pulls(k) || !any(dot(apart, apart) < near * near)) continue;
      const double s = entry_into(k);
      if (s <= 1 && (!first || s < first->after / step.step)) first = {k, s * step.step};
    }
    // The state must be that of a date which can be written.
    if (first) first->after = (outset.t + first->after + kJ2000 - kJ2000) - outset.t;
    return first;
  }

  // The fraction of the step at which the body goes under a perturber's surface, or infinity.
  double entry_into(int k) const {
    const auto apart = [&](double s) {
      return step.within(outset, s) - perturber_at(system_, k, outset.t, s * step.step);
    };
    const auto is_inside = [&](double s) {
      return norm(apart(s).r) < system_.perturbers[k].radius;
    };
    return first_past(is_inside, [&](double s) { return recedes(apart(s)); });
  }

  const SolarSystem& system_;
  const double allowance_;
  Scenes scenes_;
  Forces forces_;
  Collocation part_;
  double length_ = kLongest;  // of a whole step, with its sign
};

}  // namespace apsides::APSIDES_ISA
