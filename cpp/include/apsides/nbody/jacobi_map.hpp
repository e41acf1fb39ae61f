// Wisdom and Holman's drift and kick in Jacobi coordinates (Wisdom and Holman 1991, AJ 102, 1528;
// Rein and Tamayo 2015, MNRAS 452, 376), for one system or for a register's worth.
//
// Orbit k of system s is item k * systems + s of each array, so one system has its planets in the
// lanes, and several have one in each. The code and the bits are the same for both. Pairs are taken
// round a ring, each orbit with the one that is 1, 2, ... n / 2 places on.
#pragma once

#include "apsides/nbody/alarms.hpp"
#include "apsides/nbody/drift.hpp"
#include "apsides/nbody/push.hpp"

namespace apsides::APSIDES_ISA {

// The massive bodies at a kick, from the star, as the massless ones need them. Level k is the
// centre of mass of the star and k orbits.
struct KickScene {
  struct Level {
    Point body, center;
    Vec3<OneLane> acceleration;  // of the centre
    double gm, total, radius;
  };
  std::vector<Level> levels;
};

template <bool is_dual>
class JacobiMap {
  template <class V>
  using Number = std::conditional_t<is_dual, Dual<V>, V>;
  using T = Number<Native>;

 public:
  // What each system has beside its arrays. Clocks count steps.
  struct Lane {
    const Logbook* log;
    const std::vector<Body>* order;  // the star, and then outward
    Point center;                    // of mass, at `centered`
    double centered, clock;
  };

  JacobiMap(const Systems& systems, Push* push) : systems_(&systems), push_(push) {}

  int orbits = 0, width = 1;
  Lane lanes[kWidth]{};

  void reset(int count, int systems) {
    orbits = count, width = systems, items_ = count * systems;
    sheet_.reset(kBack + 3 * (count / 2), 3 * items_ + kWidth, is_dual);
    settled_ = kStates, drifted_ = kStates + 6;
    for (std::ptrdiff_t i = 0; i < items_ + 2 * kWidth; ++i) {
      at(settled_, i) = 1;  // harmless orbits fill the last register
      at(kSquaredStep, i) = i < items_ ? systems_->step * systems_->step : 0;
    }
  }

  void load(const Logbook& log, const std::vector<Body>& order, double clock) {
    const int count = static_cast<int>(order.size()) - 1;
    if (count != orbits || width != 1 || items_ == 0) reset(count, 1);
    double total = order[0].gm;
    Point center{};
    for (int k = 0; k < orbits; ++k) {
      const Body& body = order[k + 1];
      at(kPerInner, k) = 1 / total;
      at(kTotal, k) = total += body.gm;
      at(kShare, k) = body.gm / total;
      at(kStarGm, k) = order[0].gm, at(kStarRadius, k) = order[0].radius;
      for (const int i : {k, k + orbits}) at(kGm, i) = body.gm, at(kRadius, i) = body.radius;
      const Point own = (body.state - order[0].state) - center;
      sheet_.at(settled_, k).put(0, own);
      center = center + at(kShare, k) * own;
    }
    lanes[0] = {&log, &order, order[0].state + center, clock, clock};
  }

  // One for each body of the order.
  void load_deviation(const std::vector<Point>& deviation) {
    Point center{};
    for (int k = 0; k < orbits; ++k) {
      const Point own = (deviation[k + 1] - deviation[0]) - center;
      slopes(settled_, k).put(0, own);
      center = center + at(kShare, k) * own;
    }
  }

  void copy(int lane, const JacobiMap& from, int from_lane) {
    if (orbits != from.orbits || items_ == 0) reset(from.orbits, width);
    lanes[lane] = from.lanes[from_lane];
    for (int k = 0; k < orbits; ++k) {
      const int i = k * width + lane, j = k * from.width + from_lane;
      sheet_.at(settled_, i)
          .put(0, from.sheet_.at(from.settled_, j).template state<Number<OneLane>>());
      for (int row = kGm; row <= kStarRadius; ++row) at(row, i) = from.at(row, j);
      at(kGm, i + items_) = at(kGm, i), at(kRadius, i + items_) = at(kRadius, i);
    }
  }

  // Of the only system, in the user's frame; or its deviation, from the centre of mass.
  void read(std::vector<Point>& states, bool deviation = false) const {
    states.assign(orbits + 1, Point{});
    Point center{};
    for (int k = 0; k < orbits; ++k) {
      const Point own =
          (deviation ? slopes(settled_, k) : sheet_.at(settled_, k)).template state<OneLane>();
      states[k + 1] = own + center;
      center = center + at(kShare, k) * own;
    }
    const Point origin = deviation ? Point{} : center_at(lanes[0], lanes[0].clock);
    for (Point& state : states) state = origin + (state - center);
  }

  void scale_deviation(double factor) {
    for (int k = 0; k < orbits; ++k)
      slopes(settled_, k).put(0, factor * slopes(settled_, k).template state<OneLane>());
  }

  // Drifts a copy of the states by so many steps, and finds the kick there. Gives the lanes that
  // should not take it. Until `take`, the states stay as they were.
  std::uint64_t look_ahead(double steps, double weight) {
    ahead_ = steps;
    drift<T>(sheet_.at(settled_), sheet_.at(drifted_), sheet_.at(kTotal), items_,
             steps * systems_->step);
    if (weight == 0) return 0;
    width == 1 ? spread_out<OneLane>() : spread_out<Native>();
    std::uint64_t alarms = attract();
    if (push_) alarms |= add_push(weight);
    width == 1 ? gather_in<OneLane>() : gather_in<Native>();
    return width == 1 ? alarms != 0 : alarms;
  }

  void take(double weight) {
    const double h = systems_->step * weight;
    for (std::ptrdiff_t i = 0; weight != 0 && i < items_; i += kWidth) {
      const Columns c = sheet_.at(0, i);
      const Vec3<T> kick = mul_add(T(c.number<Native>(kPerInner)), c.vector<T>(kOuterForce),
                                   c.vector<T>(kAcceleration)) +
                           c.vector<T>(kUnKepler);
      c.put(drifted_ + 3, mul_add(T(h), kick, c.vector<T>(drifted_ + 3)));
    }
    std::swap(settled_, drifted_);
    for (int lane = 0; lane < width; ++lane) {
      Lane& own = lanes[lane];
      own.clock += ahead_;
      if (!push_ || weight == 0) continue;
      own.center = center_at(own, own.clock), own.centered = own.clock;
      own.center.v = mul_add(OneLane(h / total_of(lane)),
                             sheet_.at(kNetForce, lane).template vector<OneLane>(), own.center.v);
    }
  }

  // Takes up to `count` whole steps, and gives their number. It stops before one that alarms.
  [[gnu::noinline]] int run(int count, std::uint64_t& alarms) {
    for (int n = 0; n < count; ++n) {
      if ((alarms = look_ahead(1, 1)) != 0) return n;
      take(1);
    }
    return count;
  }

  // After look_ahead.
  void describe(KickScene& scene) const {
    const Body& star = (*lanes[0].order)[0];
    scene.levels.resize(orbits + 1);
    scene.levels[0] = {{}, {}, {}, star.gm, star.gm, star.radius};
    for (int k = 0; k < orbits; ++k) {
      const Columns c = sheet_.at(0, k);
      KickScene::Level& inner = scene.levels[k];
      inner.acceleration = OneLane(-at(kPerInner, k)) * c.vector<OneLane>(kOuterForce);
      scene.levels[k + 1] = {c.state<OneLane>(kFromStar),
                             inner.center + at(kShare, k) * c.state<OneLane>(drifted_),
                             {},
                             at(kGm, k),
                             at(kTotal, k),
                             at(kRadius, k)};
    }
  }

 private:
  enum Row {
    kGm,
    kRadius,
    kTotal,
    kShare,
    kPerInner,
    kStarGm,
    kStarRadius,  // constants of a system
    kSquaredStep,
    kStates,
    kFromStar = kStates + 12,
    kCenter = kFromStar + 6,  // from the star, for each lane
    kAcceleration = kCenter + 6,
    kUnKepler = kAcceleration + 3,  // takes away what the drift has done
    kOuterForce = kUnKepler + 3,    // on this body and those beyond it, less the net force
    kNetForce = kOuterForce + 3,
    kBack = kNetForce + 3,  // for each distance round the ring, the reaction, between zeros
  };

  double& at(int row, std::ptrdiff_t i) const { return *sheet_.at(row, i).first; }
  Columns slopes(int row, std::ptrdiff_t i) const { return sheet_.at(row, i + sheet_.at(0).gap); }
  double total_of(int lane) const {
    return orbits > 0 ? at(kTotal, items_ - width + lane) : (*lanes[lane].order)[0].gm;
  }
  Point center_at(const Lane& lane, double clock) const {
    return {
        mul_add(OneLane((clock - lane.centered) * systems_->step), lane.center.v, lane.center.r),
        lane.center.v};
  }

  template <class V>
  APSIDES_INLINE void spread_out() {
    using U = Number<V>;
    const Columns first = sheet_.at(0);
    const std::ptrdiff_t items = items_, repeated = orbits / 2 * V::size;
    const int drifted = drifted_;
    State<U> center{filled<U>(0), filled<U>(0)};
    for (std::ptrdiff_t i = 0; i < items; i += V::size) {
      const Columns c = first.at(0, i);
      const State<U> own = c.state<U>(drifted), from_star = own + center;
      c.put(kFromStar, from_star);
      if (i < repeated) c.at(0, items).put(kFromStar, from_star);
      const U share = c.number<V>(kShare);
      center = {mul_add(share, own.r, center.r), mul_add(share, own.v, center.v)};
    }
    if (!push_ && systems_->escape_distance == kInfinity) return;
    for (int lane = 0; lane < kWidth; lane += V::size) first.at(0, lane).put(kCenter, center);
  }

  template <class V>
  APSIDES_INLINE void gather_in() {
    using U = Number<V>;
    const Columns first = sheet_.at(0);
    Vec3<U> force = filled<U>(0) - first.vector<U>(kNetForce);
    for (std::ptrdiff_t i = items_ - V::size; i >= 0; i -= V::size) {
      const Columns c = first.at(0, i);
      force = mul_add(U(c.number<V>(kGm)), c.vector<U>(kAcceleration), force);
      c.put(kOuterForce, force);
    }
  }

  [[gnu::noinline]] std::uint64_t attract() {
    const Columns first = sheet_.at(0);
    const std::ptrdiff_t items = items_, half = orbits / 2, unmatched = (orbits - 1) / 2;
    const int drifted = drifted_, systems = width;
    const double farthest = systems_->escape_distance;
    MaskOf<Native> alarms = no_lanes<Native>();
    for (std::ptrdiff_t i = 0; i < items; i += kWidth) {
      const Columns c = first.at(0, i);
      const Native h2 = c.number<Native>(kSquaredStep), gm = c.number<Native>(kGm),
                   radius = c.number<Native>(kRadius);
      const Vec3<T> r = c.vector<T>(kFromStar);
      const Vec3<Native> v = c.vector<Native>(kFromStar + 3);
      Vec3<T> sum = filled<T>(0);
      Native risk = 0.0;
      for (int k = 1; k <= half; ++k) {
        const Columns other = c.at(0, k * systems);
        const Native its_gm = other.number<Native>(kGm), weight = (gm + its_gm) * h2;
        const Vec3<T> d = other.vector<T>(kFromStar) - r;
        const T inverse = inverse_root(where_real(weight, dot(d, d))), square = inverse * inverse,
                cube = square * inverse;
        sum = mul_add(T(its_gm) * cube, d, sum);
        if (k <= unmatched) c.at(0, items).put(kBack + 3 * (k - 1), (T(gm) * cube) * d);
        const Native crossing = crossing_of(other.vector<Native>(kFromStar + 3) - v, h2,
                                            radius + other.number<Native>(kRadius), plain(square));
        risk = max(risk, encounter_risk(weight * plain(cube), crossing,
                                        dot(plain(r), plain(r + d)) * plain(square)));
      }
      const T inverse = inverse_root(where_real(h2, dot(r, r))), square = inverse * inverse;
      const T tide = (T(c.number<Native>(kStarGm)) * inverse) * square;
      sum = mul_add(-tide, r, sum);
      c.put(kAcceleration, sum);

      const Vec3<T> own = c.vector<T>(drifted);
      const T own_inverse = inverse_root(dot(own, own)), own_square = own_inverse * own_inverse;
      const T own_tide = (T(c.number<Native>(kTotal)) * own_inverse) * own_square;
      c.put(kUnKepler, own_tide * own);
      const Vec3<Native> offset = plain(r) - plain(own);
      const Native crossing =
          crossing_of(v, h2, radius + c.number<Native>(kStarRadius), plain(square));
      risk = max(risk, star_risk(plain(tide) * h2, crossing, dot(offset, offset) * plain(square)));
      risk = max(risk,
                 pace_risk(c.state<Native>(drifted), h2, plain(own_tide) * h2, plain(own_square)));
      if (farthest < kInfinity) {
        const State<Native> center = first.state<Native>(kCenter);
        risk = max(risk,
                   max(escape_risk(State<Native>{plain(r), v} - center, systems_->step, farthest),
                       escape_risk(center, systems_->step, farthest)));
      }
      alarms = alarms | (is_alarming(risk, plain(sum)) & (h2 > 0.0));
    }
    for (std::ptrdiff_t i = 0; unmatched > 0 && i < items; i += kWidth) {
      const Columns c = first.at(0, i);
      Vec3<T> sum = filled<T>(0);
      for (int k = 1; k <= unmatched; ++k) {
        const Columns back = c.at(kBack + 3 * (k - 1), items - k * systems);
        sum = sum + (back.vector<T>() + back.at(0, items).vector<T>());
      }
      c.put(kAcceleration, c.vector<T>(kAcceleration) - sum);
    }
    return lane_bits(alarms);
  }

  // An infinite distance for the pairs that do not pull, and for the last register's padding.
  APSIDES_INLINE static T where_real(const Native& weight, T square) {
    if constexpr (is_dual) {
      square.value = select(weight > 0.0, square.value, kInfinity);
      return square;
    } else {
      return select(weight > 0.0, square, kInfinity);
    }
  }

  // Lays out each lane's bodies in the user's frame, and for a deviation a copy to either side.
  // Gives what the copies' difference is to be multiplied by.
  double place_for_push(int lane) {
    const Columns values = sheet_.at(0, lane);
    const Point origin = center_at(lanes[lane], lanes[lane].clock + ahead_);
    const auto own = [&](const Columns& c, int k) {
      return (k > 0 ? c.at(0, (k - 1) * width).state<OneLane>(kFromStar) : Point{}) -
             c.state<OneLane>(kCenter);
    };
    double size = kSmallestNormal;
    for (int k = 1; is_dual && k <= orbits; ++k) {
      const Point change = own(slopes(0, lane), k);
      const double distance = norm((own(values, k) - own(values, 0)).r);
      size = std::max(
          {size, norm(change.r) / distance, norm(change.v) * std::sqrt(distance / total_of(lane))});
    }
    for (int k = 0; k <= orbits; ++k) {
      const Point state = pushed(0, lane, k).state = origin + own(values, k);
      for (int side = 1; side <= 2 * is_dual; ++side)
        pushed(side, lane, k).state =
            state + ((3 - 2 * side) * 1e-6 / size) * own(slopes(0, lane), k);
    }
    return size / 2e-6;
  }

  // It is taken at the middle of the kick, since it may depend on the velocity.
  [[gnu::noinline]] std::uint64_t add_push(double weight) {
    pushed_.assign((1 + 2 * is_dual) * width * (orbits + 1), {});
    double factors[kWidth];
    for (int lane = 0; lane < width; ++lane) factors[lane] = place_for_push(lane);
    const OneLane half = 0.5 * weight * systems_->step;
    for (int pass = 0; pass < 2 + 4 * is_dual; ++pass) {
      for (int lane = 0; lane < width; ++lane) {
        const Lane& own = lanes[lane];
        push_->begin(lane, *own.log, (own.clock + ahead_) * systems_->step);
        for (int k = 0; k <= orbits; ++k) {
          const auto& [state, push] = pushed(pass / 2, lane, k);
          push_->set(lane, *own.log, (*own.order)[k].index,
                     {state.r, mul_add(half, push, state.v)});
        }
      }
      push_->evaluate(width);
      for (int lane = 0; lane < width; ++lane) {
        for (int k = 0; k <= orbits; ++k)
          pushed(pass / 2, lane, k).push = push_->on(lane, (*lanes[lane].order)[k].index);
      }
    }
    std::uint64_t alarms = 0;
    for (int lane = 0; lane < width; ++lane) {
      for (int is_slope = 0; is_slope <= is_dual; ++is_slope) {
        const Columns c = is_slope ? slopes(0, lane) : sheet_.at(0, lane);
        Vec3<OneLane> net{};
        for (int k = 0; k <= orbits; ++k) {
          const Vec3<OneLane> a = is_slope ? OneLane(factors[lane]) *
                                                 (pushed(1, lane, k).push - pushed(2, lane, k).push)
                                           : pushed(0, lane, k).push;
          net = mul_add(OneLane((*lanes[lane].order)[k].gm), a, net);
          if (k == 0) continue;
          const Columns own = c.at(kAcceleration, (k - 1) * width);
          own.put(0, own.vector<OneLane>() + a);
        }
        c.put(kNetForce, net);
        alarms |= lane_bits(is_alarming(OneLane(0.0), net)) << lane;
      }
    }
    return alarms;
  }

  struct Pushed {
    Point state;
    Vec3<OneLane> push;
  };
  Pushed& pushed(int copy, int lane, int k) {
    return pushed_[(copy * width + lane) * (orbits + 1) + k];
  }

  const Systems* systems_;
  Push* push_;
  Sheet sheet_;
  std::ptrdiff_t items_ = 0;
  int settled_ = kStates, drifted_ = kStates + 6;
  double ahead_ = 0;
  std::vector<Pushed> pushed_;
};

}  // namespace apsides::APSIDES_ISA
