// Which body orbits which, for Jacobi coordinates.
//
// An orbit that dips inside others goes before them. About their centre of mass, the star's offset
// would be a sharp perturbation at each periapsis; about the star, their pull is smooth everywhere.
#pragma once

#include "apsides/nbody/logbook.hpp"

namespace apsides::APSIDES_ISA {

class Hierarchy {
 public:
  std::vector<Body> order;  // the heaviest, and then outward

  // The heaviest member comes first. False if another is on top of it.
  bool arrange(const std::vector<Body>& members) {
    const Body& star = members[0];
    std::vector<std::pair<double, std::size_t>> places;
    for (std::size_t i = 1; i < members.size(); ++i) {
      places.push_back({reach_of(members[i].state - star.state, star.gm + members[i].gm), i});
      if (!(places.back().first > 0)) return false;
    }
    std::ranges::sort(places);
    order.assign(1, star), reaches_.assign(1, 0.0), totals_.clear();
    Point center = star.state;
    double planets = 0;
    for (const auto& [reach, i] : places) {
      const Body& body = members[i];
      const double total = star.gm + planets + body.gm,
                   least = periapsis_of(body.state - center, total);
      std::size_t k = order.size();
      // A heavy body stays outside, or it would drag the lighter ones' centre about.
      while (least < reaches_[k - 1] && body.gm <= planets) --k;
      order.insert(order.begin() + k, body);
      reaches_.insert(reaches_.begin() + k, k + 1 < order.size() ? least : reach);
      center = center + (body.gm / total) * (body.state - center);
      planets += body.gm;
    }
    for (const Body& body : order)
      totals_.push_back(body.gm + (totals_.empty() ? 0 : totals_.back()));
    return true;
  }

  // How many orbits a massless body is outside of, given each level's centre of mass.
  std::size_t level_for(const Point& state, const std::vector<Point>& centers) const {
    std::size_t level = order.size() - 1;
    while (level > 0 && !(periapsis_of(state - centers[level], totals_[level]) > reaches_[level]))
      --level;
    return level;
  }

 private:
  // It lies between the apsides, and is no less than the distance, whatever the star's own motion.
  static double reach_of(const Point& apart, double gm) {
    const double distance = norm(apart.r),
                 inverse_a = 2 / distance - dot(apart.v, apart.v).value / gm;
    return inverse_a > 0 ? std::max(distance, 1 / inverse_a) : distance;
  }

  static double periapsis_of(const Point& apart, double gm) {
    const double distance = norm(apart.r), speed = dot(apart.v, apart.v).value * (distance / gm);
    const double radial = dot(apart.r, apart.v).value / distance;
    const double p = std::max(speed - radial * radial * (distance / gm), 0.0);  // over the distance
    return distance * p / (1 + std::sqrt(std::max(1 - p * (2 - speed), 0.0)));
  }

  std::vector<double> reaches_, totals_;  // of each level
};

}  // namespace apsides::APSIDES_ISA
