// Massless bodies under the map, one in each lane. All orbit the same level of the hierarchy.
#pragma once

#include "apsides/nbody/jacobi_map.hpp"

namespace apsides::APSIDES_ISA {

class Swarm {
 public:
  std::vector<Body> bodies;  // their states are in the arrays instead
  int level = 0;
  double phase = 0;  // of the states, in steps from the start of this one

  void clear(int new_level, double new_phase) {
    bodies.clear(), level = new_level, phase = new_phase;
  }

  void add(const Body& body, const Point& state) {
    const std::ptrdiff_t i = std::ssize(bodies);
    if (i >= sheet_.length()) grow();
    bodies.push_back(body);
    sheet_.at(settled_, i).put(0, state);
    sheet_.at(kRadius, i).put(0, OneLane(body.radius));
  }

  Point state(std::size_t i) const { return sheet_.at(settled_, i).state<OneLane>(); }

  // The last takes its place.
  void remove(std::size_t i) {
    const std::size_t last = bodies.size() - 1;
    for (int row = 0; row < kRows; ++row) *sheet_.at(row, i).first = *sheet_.at(row, last).first;
    bodies[i] = bodies[last];
    bodies.pop_back();
  }

  // Drifts a copy of the states to a phase, and kicks it. Until `take`, they stay as they were.
  [[gnu::noinline]] void look_ahead(const Systems& systems, const KickScene& scene, double to,
                                    double weight, std::vector<std::size_t>* alarmed = nullptr) {
    const std::ptrdiff_t count = std::ssize(bodies);
    const KickScene::Level& own = scene.levels[level];
    ahead_ = to;
    for (std::ptrdiff_t i = count; i < count + 2 * kWidth; ++i) {
      sheet_.at(settled_, i).put(0, state(0));
      sheet_.at(kRadius, i).put(0, OneLane(0.0));
    }
    if (gm_ != own.total) std::fill_n(sheet_.at(kGm).first, sheet_.length() + 16, gm_ = own.total);
    drift<Native>(sheet_.at(settled_), sheet_.at(drifted_), sheet_.at(kGm), count,
                  (to - phase) * systems.step);
    if (weight == 0) return;

    sources_.clear();
    for (const KickScene::Level& each : scene.levels)
      sources_.push_back(
          {each.body - own.center, each.gm, each.gm * systems.step * systems.step, each.radius});
    const State<Native> barycenter = spread(scene.levels.back().center - own.center);
    const Native h2 = systems.step * systems.step, offset = dot(own.center.r, own.center.r).value;
    const Columns first = sheet_.at(drifted_), radii = sheet_.at(kRadius);
    for (std::ptrdiff_t i = 0; i < count; i += kWidth) {
      const State<Native> s = first.at(0, i).state<Native>();
      const Native radius = radii.at(0, i).number<Native>();
      Vec3<Native> sum = filled<Native>(0) - spread(own.acceleration);
      Native risk = 0.0;
      for (std::size_t k = sources_.size() - 1; k > 0; --k) {
        const Source& source = sources_[k];
        const State<Native> d = spread(source.state) - s;
        const Native inverse = inverse_root(dot(d.r, d.r)), square = inverse * inverse,
                     cube = square * inverse;
        sum = mul_add(source.gm * cube, d.r, sum);
        risk = max(risk, encounter_risk(source.weight * cube,
                                        crossing_of(d.v, h2, radius + source.radius, square),
                                        dot(s.r, spread(source.state.r)) * square));
      }
      Native inverse = inverse_root(dot(s.r, s.r)), square = inverse * inverse,
             tide = (own.total * inverse) * square;
      risk = max(risk, pace_risk(s, h2, tide * h2, square));
      const State<Native> d = spread(sources_[0].state) - s;
      if (level > 0) {  // or else the star's pull is the drift's
        const Vec3<Native> kepler = tide * s.r;
        inverse = inverse_root(dot(d.r, d.r)), square = inverse * inverse,
        tide = (sources_[0].gm * inverse) * square;
        sum = sum + mul_add(tide, d.r, kepler);
      }
      risk =
          max(risk, star_risk(tide * h2, crossing_of(d.v, h2, radius + sources_[0].radius, square),
                              offset * square));
      if (systems.escape_distance < kInfinity)
        risk = max(risk, escape_risk(s - barycenter, systems.step, systems.escape_distance));
      const Vec3<Native> v = mul_add(Native(weight * systems.step), sum, s.v);
      first.at(0, i).put(3, v);
      for_each_lane(alarmed ? lane_bits(is_alarming(risk, v)) : 0, [&](int lane) {
        if (i + lane < count) alarmed->push_back(i + lane);
      });
    }
  }

  void take() { std::swap(settled_, drifted_), phase = ahead_; }

 private:
  enum Row { kRadius = 12, kRows, kGm = kRows };

  struct Source {
    Point state;
    double gm, weight, radius;
  };

  APSIDES_INLINE static Vec3<Native> spread(const Vec3<OneLane>& a) {
    return {a.x.value, a.y.value, a.z.value};
  }
  APSIDES_INLINE static State<Native> spread(const Point& p) { return {spread(p.r), spread(p.v)}; }

  void grow() {
    const Sheet old = sheet_;
    sheet_.reset(kRows + 1, 2 * std::ssize(bodies), false);
    for (int row = 0; row < kRows && !bodies.empty(); ++row)
      std::copy_n(old.at(row).first, bodies.size(), sheet_.at(row).first);
    gm_ = 0;
  }

  Sheet sheet_;
  int settled_ = 0, drifted_ = 6;
  double ahead_ = 0, gm_ = 0;
  std::vector<Source> sources_;
};

}  // namespace apsides::APSIDES_ISA
