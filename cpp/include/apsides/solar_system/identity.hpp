// Whether a start is one of the perturbers, or lies inside one. Only its state can tell.
#pragma once

#include "apsides/solar_system/chebyshev.hpp"
#include "apsides/solar_system/system.hpp"

namespace apsides::APSIDES_ISA {

inline Point perturber_at(const SolarSystem& system, int k, double t, double offset = 0) {
  const Perturber& body = system.perturbers[k];
  const Point own = point_on(body.path, t, offset);
  return body.is_about_sun ? own + point_on(system.perturbers[kSun].path, t, offset) : own;
}

// To and from the barycentre and the ICRF.
inline Point taken_in(const SolarSystem& system, const double* state, double t) {
  return turned_about_x(loaded(state), system.cosine, system.sine) + point_on(system.center, t);
}
inline Point given_out(const SolarSystem& system, const Point& state, double t) {
  return turned_about_x(state - point_on(system.center, t), system.cosine, -system.sine);
}

class Identifier {
 public:
  explicit Identifier(const SolarSystem& system)
      : system_(system), bodies_(system.perturbers.size()) {}

  // A perturber's number, or one of the constants of system.hpp. The state is barycentric.
  int of(const Point& state, double t) {
    if (!(t >= system_.start && t <= system_.end)) return kOutOfSpan;
    if (t != t_) {
      t_ = kNaN;
      for (int k = 0; k < std::ssize(bodies_); ++k) bodies_[k] = perturber_at(system_, k, t);
      center_ = point_on(system_.center, t).r;
      t_ = t;
    }
    for (int k = 0; k < std::ssize(bodies_); ++k) {
      const Point apart = state - bodies_[k];
      if (largest_component(apart.r).value > 0.2) continue;
      const double distance = norm(apart.r), speed = norm(apart.v);
      const Perturber& body = system_.perturbers[k];
      if (k >= system_.planets && is_minor_body(k, distance, speed)) return k;
      if (!(distance < kSurface * body.radius)) continue;
      // A planet's own state lies deep inside it, and moves with it.
      if (k == kSun || distance > 0.9 * body.radius ||
          speed * speed > 0.01 * body.gm / body.radius) {
        return kInside;
      }
      return k == kEarth && is_nearer_to_barycentre(apart.r) ? kEarthAndMoon : k;
    }
    return kOrdinary;
  }

 private:
  // A start on the surface, as far as a date can say, may still leave it.
  static constexpr double kSurface = 1 - 1e-5;

  // A catalog's rounded or aged elements may be far outside the body, but no other asteroid comes
  // so near so slowly. Its satellites do, and they move faster for their distance, or are given
  // about its centre.
  bool is_minor_body(int k, double distance, double speed) const {
    const Perturber& body = system_.perturbers[k];
    const Point own = bodies_[k] - bodies_[kSun];
    const double off = distance / norm(own.r), faster = speed / norm(own.v);
    const bool orbits = speed * speed * distance > 0.01 * body.gm && faster > 4 * off;
    const bool is_center = norm(center_ - bodies_[k].r) < 2 * body.radius;
    return off < 4e-3 && faster < 4e-3 && !(distance > body.radius && (orbits || is_center));
  }

  bool is_nearer_to_barycentre(const Vec3<OneLane>& from_earth) const {
    const double earth = system_.perturbers[kEarth].gm, moon = system_.perturbers[kMoon].gm;
    const Vec3<OneLane> barycentre =
        OneLane(moon / (earth + moon)) * (bodies_[kMoon].r - bodies_[kEarth].r);
    return norm(from_earth - barycentre) < norm(from_earth);
  }

  const SolarSystem& system_;
  std::vector<Point> bodies_;
  Vec3<OneLane> center_{};
  double t_ = kNaN;
};

}  // namespace apsides::APSIDES_ISA
