// Everything that acts on a small body but the Sun's Newtonian pull, at the nodes of a step.
//
// python/apsides/solar_system/perturbers.py has the same formulas, for the tape.
#pragma once

#include <span>

#include "apsides/simd/exponential.hpp"
#include "apsides/solar_system/scene.hpp"

namespace apsides::APSIDES_ISA {

struct Pull {
  Vec3<Nodes> acceleration;
  Nodes potential;
  Nodes gradient;   // a bound on how fast the acceleration changes with position
  Nodes nearness;   // the largest of a perturber's radius over its distance
  Nodes closeness;  // one over the least distance
};

[[gnu::noinline]] inline Pull point_masses(const SolarSystem& system, const Scene& scene,
                                           std::span<const int> bodies, const Vec3<Nodes>& r) {
  Pull pull{filled<Nodes>(0), 0.0, 0.0, 0.0, 0.0};
  for (const int k : bodies) {
    const Perturber& body = system.perturbers[k];
    const Vec3<Nodes> towards = scene.positions[k] - r;
    const Nodes inverse = 1.0 / sqrt(dot(towards, towards));
    const Nodes potential = body.gm * inverse, strength = potential * (inverse * inverse);
    pull.acceleration = mul_add(strength, towards, pull.acceleration);
    pull.potential = pull.potential + potential;
    pull.gradient = pull.gradient + strength;
    pull.nearness = max(pull.nearness, body.radius * inverse);
    pull.closeness = max(pull.closeness, inverse);
  }
  pull.gradient = 2.0 * pull.gradient;
  return pull;
}

// Montenbruck and Gill 2000, Satellite Orbits, section 3.2. `r` is from the body's centre.
inline Vec3<Nodes> zonal(double gm, const Flattening& body, const Vec3<Nodes>& pole,
                         const Vec3<Nodes>& r, const Nodes& inverse) {
  const Nodes sine = dot(r, pole) * inverse, ratio = body.radius * inverse;
  Nodes before = 1.0, slope = 3.0 * sine;  // of the Legendre polynomials P1 and P2
  Nodes power = ratio, outward = 0.0, poleward = 0.0;
  double n = 2;
  for (const double j : body.j) {
    before = std::exchange(slope, ((2 * n + 1) / n) * sine * slope - ((n + 1) / n) * before);
    power = power * ratio;
    outward = mul_add(j * power, slope, outward);
    poleward = mul_add(-j * power, before, poleward);
    ++n;
  }
  return (gm * inverse * inverse) * mul_add(outward * inverse, r, poleward * pole);
}

// One source's terms of the Einstein-Infeld-Hoffmann equations (Moyer 2000, equation 4-61).
// `r` is from the source, `v` is barycentric, and `potential` is that of all bodies.
inline Vec3<Nodes> relativity(double gm, const Source& source, const Vec3<Nodes>& r,
                              const Nodes& inverse, const Vec3<Nodes>& v, const Nodes& potential) {
  const Vec3<Nodes>& u = source.velocity;
  const Nodes radial = dot(r, u) * inverse;
  const Nodes towards = dot(v, v) + 2.0 * dot(u, u) - 4.0 * (dot(v, u) + potential) -
                        source.potential - 1.5 * radial * radial -
                        0.5 * dot(r, source.acceleration);
  const Nodes along = 4.0 * dot(r, v) - 3.0 * dot(r, u);
  const Vec3<Nodes> sum =
      mul_add(inverse * inverse, along * (v - u) - towards * r, Nodes(3.5) * source.acceleration);
  return (gm / (kLightSpeed * kLightSpeed) * inverse) * sum;
}

// From states, times and gm to states, in place. It runs the row kernel, which is slow to compile.
void propagate_columns(double (&columns)[8][kNodes]);

// Marsden, Sekanina and Yeomans 1973, with the delay of Yeomans and Chodas 1989.
struct Outgassing {
  double radial, transverse, normal, alpha, k, m, n, r0, delay;

  bool acts() const { return radial != 0 || transverse != 0 || normal != 0; }

  // From the heliocentric state. The delay is taken along the osculating orbit.
  [[gnu::noinline]] Vec3<Nodes> at(const State<Nodes>& state, double gm) const {
    const Nodes distance = sqrt(dot(state.r, state.r));
    const Nodes ratio = (delay == 0 ? distance : distance_before(state, gm)) / r0;
    Nodes g = alpha * (m == 2 ? 1.0 / (ratio * ratio) : raised(ratio, -m));
    if (k != 0) g = g * raised(1.0 + raised(ratio, n), -k);
    const Vec3<Nodes> outward = (1.0 / distance) * state.r;
    if (transverse == 0 && normal == 0) return (radial * g) * outward;
    const Vec3<Nodes> momentum = cross(state.r, state.v);
    const Vec3<Nodes> pole = (1.0 / sqrt(dot(momentum, momentum))) * momentum;
    return g * (Nodes(radial) * outward + Nodes(transverse) * cross(pole, outward) +
                Nodes(normal) * pole);
  }

 private:
  [[gnu::noinline]] static Nodes raised(const Nodes& x, double c) { return pow(x, c); }

  Nodes distance_before(const State<Nodes>& state, double gm) const {
    double columns[8][kNodes];
    for (int i = 0; i < 3; ++i) state.r[i].store(columns[i]), state.v[i].store(columns[3 + i]);
    Nodes(-delay).store(columns[6]), Nodes(gm).store(columns[7]);
    propagate_columns(columns);
    const Vec3<Nodes> then{Nodes::load(columns[0]), Nodes::load(columns[1]),
                           Nodes::load(columns[2])};
    return sqrt(dot(then, then));
  }
};

// The forces on one body.
class Forces {
 public:
  explicit Forces(const SolarSystem& system) : system_(system) {}

  // `itself` is the perturber that the body is, if any.
  void choose(int itself, const double* parameters) {
    if (std::exchange(itself_, itself) != itself) {
      planets_.clear(), asteroids_.clear();
      for (int k = kSun + 1; k < std::ssize(system_.perturbers); ++k) {
        if (pulls(k)) (k < system_.planets ? planets_ : asteroids_).push_back(k);
      }
    }
    std::array<double, 9> values = system_.values;
    for (int i = 0; i < 9; ++i) {
      if (system_.places[i] >= 0) values[i] = parameters[system_.places[i]];
    }
    outgassing_ = std::bit_cast<Outgassing>(values);
  }

  bool pulls(int k) const {
    return k != itself_ && !(itself_ == kEarthAndMoon && k == kEarth) &&
           !(k == kMoon && (itself_ == kEarthAndMoon || itself_ == kEarth));
  }

  Pull of_minor_bodies(const Scene& scene, const Vec3<Nodes>& r) const {
    return point_masses(system_, scene, asteroids_, r);
  }

  // All the rest. The state is barycentric, and `minor` is the minor bodies' potential.
  Pull of_major_bodies(const Scene& scene, const State<Nodes>& state, const Nodes& minor) const {
    Pull pull = point_masses(system_, scene, planets_, state.r);
    const auto add = [&](const Vec3<Nodes>& a) { pull.acceleration = pull.acceleration + a; };
    const auto gm = [&](int k) { return system_.perturbers[k].gm; };
    if (itself_ == kEarth) {  // the Moon goes with it, or any error would grow exponentially
      const Vec3<Nodes> towards = scene.positions[kMoon] - scene.positions[kEarth];
      const Nodes square = dot(towards, towards);
      add((gm(kMoon) / (square * sqrt(square))) * towards);
    }
    const Vec3<Nodes> from_sun = state.r - scene.positions[kSun];
    const Nodes to_sun = 1.0 / sqrt(dot(from_sun, from_sun));
    const Nodes potential = mul_add(gm(kSun), to_sun, pull.potential + minor);
    const auto& [x, y, z] = system_.sun_pole;
    add(zonal(gm(kSun), system_.sun, {x, y, z}, from_sun, to_sun));
    for (int k = 0; k <= std::max(kEarth, system_.relativistic - 1); ++k) {
      if (!pulls(k)) continue;
      const Vec3<Nodes> r = state.r - scene.positions[k];
      const Nodes inverse = k == kSun ? to_sun : 1.0 / sqrt(dot(r, r));
      if (k == kEarth)
        add(zonal(gm(k), system_.earth, at_every_node(scene.earth_pole), r, inverse));
      if (k < system_.relativistic)
        add(relativity(gm(k), scene.sources[k], r, inverse, state.v, potential));
    }
    // The terms that go with the velocity too, with room for a step's length.
    Nodes size = 64 / (kLightSpeed * kLightSpeed) * potential * potential * to_sun;
    if (outgassing_.acts()) {
      const Vec3<Nodes> push =
          outgassing_.at({from_sun, state.v - scene.sources[kSun].velocity}, gm(kSun));
      add(push);
      size = mul_add(256.0, largest_component(push), size);
    }
    pull.gradient = mul_add(size, to_sun, pull.gradient);
    // Steps near the Sun are short anyway, so its surface needs less warning than a planet's.
    pull.nearness = max(pull.nearness, 0.125 * system_.perturbers[kSun].radius * to_sun);
    return pull;
  }

 private:
  const SolarSystem& system_;
  int itself_ = kLost;
  std::vector<int> planets_, asteroids_;
  Outgassing outgassing_{};
};

}  // namespace apsides::APSIDES_ISA
