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
    orbit_.start((start - scene.positions[kSun]) + drift);
    const Vec3<Nodes>& bend = orbit_.bend;
    const Nodes distance = largest_component(orbit_.straight);
    Vec3<Nodes> perturbation = at_every_node(from.perturbation);
    const auto relax = [&](const Nodes& enough) APSIDES_INLINE_LAMBDA {
      return orbit_.relax(gm, step, perturbation, enough);
    };
    error = kInfinity;
    if (!relax(kRough * distance)) return false;

    Pull major{}, minor{};
    Vec3<Nodes> major_bend = bend, minor_bend = bend;
    for (int pass = 0; pass < 12; ++pass) {
      const Nodes size = mul_add(orbit_.strength, distance, largest_component(perturbation));
      const auto is_stale = [&](const Pull& pull, const Vec3<Nodes>& at) APSIDES_INLINE_LAMBDA {
        const Nodes shift = largest_component(bend - at);
        return pass == 0 ||
               any((shift * pull.gradient > kSettled * size) & (shift > kEpsilon * distance));
      };
      const bool major_is_stale = is_stale(major, major_bend);
      const bool minor_is_stale = is_stale(minor, minor_bend);
      if (!major_is_stale && !minor_is_stale) {
        if (!relax(kSettled * distance)) break;
        // A light body may lie between two nodes and leave no trace in the step's error.
        const double reach = std::abs(step) * (0.1 * norm(from.state.v) + kSwiftest);
        is_near_a_surface = any((max(major.nearness, minor.nearness) > 1.0 / 64) |
                                (max(major.closeness, minor.closeness) * reach > 1.0));
        last_perturbation_ = lane_of(perturbation, kNodes - 1);
        return true;
      }
      nodes = {start + (drift + bend),
               mul_add(Nodes(step), applied(kGauss.velocity, orbit_.acceleration), speed)};
      if (minor_is_stale) minor = forces.of_minor_bodies(scene, nodes.r), minor_bend = bend;
      if (major_is_stale)
        major = forces.of_major_bodies(scene, nodes, minor.potential), major_bend = bend;
      perturbation = major.acceleration + minor.acceleration;
      if (pass == 0 && !((error = error_of(orbit_.central, perturbation) / allowance) <= 1))
        return false;
      if (!relax(kRough * kRough * distance)) break;
    }
    error = kInfinity;
    return false;
  }

  Outset end(const Outset& from) const {
    Outset result{from.t + step, from.state, from.low, last_perturbation_};
    advance_by_nodes(result.state, result.low, orbit_.acceleration, step);
    return result;
  }

  // After the fraction s of the step, on its polynomial: only of order 8, but good for a search.
  Point within(const Outset& from, double s) const {
    const Vec3<Nodes> series = applied(kGauss.coefficients, orbit_.acceleration);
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
  static constexpr double kSwiftest = 0.0035;  // a tenth of any planet's speed
  // Found by trial, as the largest at which the error stays near that of rounding.
  static constexpr double kSunTail = 1e-7, kPerturbationTail = 1e-11;

  // The perturbation is judged apart from the Sun's pull, which would hide an encounter. Its limit
  // is a length, since the body that makes its last terms need not be the one that pulls most.
  double error_of(const Vec3<Nodes>& sun, const Vec3<Nodes>& perturbation) const {
    const Spectrum of_sun(sun);
    return of_sun.tail / (kSunTail * of_sun.mean) +
           Spectrum(perturbation).tail * step * step / kPerturbationTail;
  }

  OrbitAtNodes orbit_;
  Vec3<OneLane> last_perturbation_;
};

}  // namespace apsides::APSIDES_ISA
