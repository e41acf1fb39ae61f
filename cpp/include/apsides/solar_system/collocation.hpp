// One step of a small body, with its eight nodes in the lanes.
//
// The nodes are found by iteration. The Sun's pull is cheap and changes most, so it is iterated
// alone; the other forces are found again only while the nodes still move enough to change them.
#pragma once

#include "apsides/solar_system/forces.hpp"

namespace apsides::APSIDES_ISA {

// Where a step begins: barycentric, in the ICRF.
struct Outset {
  double t;
  Point state, low;            // `low` is what rounding has taken from the state
  Vec3<OneLane> perturbation;  // a guess
};

class Collocation {
 public:
  double step;
  State<Nodes> nodes;
  bool is_near_a_surface;
  // The error over what is allowed. It grows about as the ninth power of the step.
  double error;

  // False if the error is too large, or the nodes do not settle.
  bool solve(const Forces& forces, const Scene& scene, double gm, const Outset& from,
             double allowance) {
    step = scene.step;
    const Nodes elapsed = Nodes::load(kGauss.fractions) * step;
    const Vec3<Nodes> start = at_every_node(from.state.r), speed = at_every_node(from.state.v);
    const Vec3<Nodes> drift = mul_add(elapsed, speed, at_every_node(from.low.r));
    const Vec3<Nodes> straight = (start - scene.positions[kSun]) + drift;
    const Nodes distance = largest_component(straight);
    Vec3<Nodes> bend = filled<Nodes>(0), perturbation = at_every_node(from.perturbation), sun;
    Nodes strength;
    // Until the next change of the nodes should be under `enough`.
    const auto relax = [&](const Nodes& enough) APSIDES_INLINE_LAMBDA {
      for (int pass = 0; pass < 24; ++pass) {
        const Vec3<Nodes> r = straight + bend;
        const Nodes square = dot(r, r);
        strength = gm / (square * sqrt(square));
        sun = -strength * r;
        acceleration_ = sun + perturbation;
        const Vec3<Nodes> next = Nodes(step * step) * applied(kGauss.position, acceleration_);
        const Nodes change = largest_component(next - std::exchange(bend, next));
        if (all(change < enough)) return true;
      }
      return false;
    };
    error = kInfinity;
    if (!relax(kRough * distance)) return false;

    Pull major{}, minor{};
    Vec3<Nodes> major_bend = bend, minor_bend = bend;
    for (int pass = 0; pass < 12; ++pass) {
      const Nodes size = mul_add(strength, distance, largest_component(perturbation));
      const auto is_stale = [&](const Pull& pull, const Vec3<Nodes>& at) APSIDES_INLINE_LAMBDA {
        const Nodes shift = largest_component(bend - at);
        return pass == 0 ||
               any((shift * pull.gradient > kSettled * size) & (shift > kEpsilon * distance));
      };
      const bool major_is_stale = is_stale(major, major_bend);
      const bool minor_is_stale = is_stale(minor, minor_bend);
      if (!major_is_stale && !minor_is_stale) {
        if (!relax(kSettled * distance)) break;
        is_near_a_surface = any(max(major.nearness, minor.nearness) > 1.0 / 64);
        last_perturbation_ = lane_of(perturbation, kNodes - 1);
        return true;
      }
      nodes = {start + (drift + bend),
               mul_add(Nodes(step), applied(kGauss.velocity, acceleration_), speed)};
      if (minor_is_stale) minor = forces.of_minor_bodies(scene, nodes.r), minor_bend = bend;
      if (major_is_stale)
        major = forces.of_major_bodies(scene, nodes, minor.potential), major_bend = bend;
      perturbation = major.acceleration + minor.acceleration;
      if (pass == 0 && !((error = error_of(sun, perturbation) / allowance) <= 1)) return false;
      if (!relax(kRough * kRough * distance)) break;
    }
    error = kInfinity;
    return false;
  }

  Outset end(const Outset& from) const {
    const Vec3<Lanes<4>> sums = applied(kGauss.summary, acceleration_);
    const OneLane h = step;
    const Point change{mul_add(h, mul_add(h, lane_of(sums, 1), from.low.v), from.low.r),
                       mul_add(h, lane_of(sums, 0), from.low.v)};
    double high[6], low[6];
    for (int i = 0; i < 3; ++i) {
      const auto drift = two_product(from.state.v[i], h);
      const auto moved = two_sum(from.state.r[i], drift.high);
      const auto r = two_sum(moved.high, change.r[i] + (moved.low + drift.low));
      const auto v = two_sum(from.state.v[i], change.v[i]);
      high[i] = r.high.value, high[3 + i] = v.high.value;
      low[i] = r.low.value, low[3 + i] = v.low.value;
    }
    return {from.t + step, loaded(high), loaded(low), last_perturbation_};
  }

  // After the fraction s of the step, on its polynomial: only of order 8, but good for a search.
  Point within(const Outset& from, double s) const {
    const Vec3<Nodes> series = applied(kGauss.coefficients, acceleration_);
    const auto [once, twice] = legendre_integrals(s);
    Point change{OneLane(s * step) * from.state.v, filled<OneLane>(0)};
    for (int k = 0; k < kNodes; ++k) {
      change.r = mul_add(OneLane(twice[k] * step * step), lane_of(series, k), change.r);
      change.v = mul_add(OneLane(once[k] * step), lane_of(series, k), change.v);
    }
    return from.state + change;
  }

 private:
  static constexpr double kRough = 1e-5, kSettled = 1e-15;
  // Found by trial, as the largest at which the error stays near that of rounding.
  static constexpr double kSunTail = 1e-7, kPerturbationTail = 1e-11;

  // The perturbation is judged apart from the Sun's pull, which would hide an encounter. Its limit
  // is a length, since the body that makes its last terms need not be the one that pulls most.
  double error_of(const Vec3<Nodes>& sun, const Vec3<Nodes>& perturbation) const {
    const auto sizes = [](const Vec3<Nodes>& a) APSIDES_INLINE_LAMBDA {
      const Vec3<Lanes<4>> sums = applied(kGauss.summary, a);
      return sqrt(dot(sums, sums));
    };
    const auto tail = [](const Lanes<4>& size) { return size.lane(3) + size.lane(2) / 64; };
    const Lanes<4> of_sun = sizes(sun);
    return tail(of_sun) / (kSunTail * of_sun.lane(0)) +
           tail(sizes(perturbation)) * step * step / kPerturbationTail;
  }

  Vec3<Nodes> acceleration_;
  Vec3<OneLane> last_perturbation_;
};

}  // namespace apsides::APSIDES_ISA
