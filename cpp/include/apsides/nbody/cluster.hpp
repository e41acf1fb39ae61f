// Bodies that pull on one another, by Gauss-Legendre collocation with the nodes in the lanes.
//
// Each body's strongest tide comes from one partner. Those pairs are iterated alone, so that all
// pairs are needed only two or three times a step.
#pragma once

#include "apsides/nbody/push.hpp"
#include "apsides/nbody/track.hpp"

namespace apsides::APSIDES_ISA {

class Cluster {
 public:
  Cluster(const Logbook& log, Push* push)
      : log_(log), push_(push), allowance_(allowance_for(log.systems.tolerance)) {}

  std::vector<Body> members;  // the heaviest first
  Compensated<OneLane> time{0.0, 0.0};
  std::vector<Point>* deviation = nullptr;  // by the bodies' indices; it is carried along
  // Of the step under way:
  double step = 0;
  std::vector<Track> tracks;
  std::vector<std::pair<int, int>> may_touch;
  std::pair<int, int> swiftest{};

  // After any change to the members or the time.
  void restart() {
    std::ranges::sort(members, [](const Body& a, const Body& b) {
      return a.gm != b.gm ? a.gm > b.gm : a.index < b.index;
    });
    tracks.clear();
    length_ = kInfinity;
  }

  double until(double t) const { return (t - time.high.value) - time.low.value; }

  // Finds the next step, which is at most `limit`. False at a singularity.
  [[gnu::noinline]] bool plan(double limit) {
    const double longest = survey();
    if (push_ && push_->has_switches()) cells_ = hold_at_start();
    for (length_ = std::min(length_, longest);;
         length_ = step * std::max(0.1, change_of_length())) {
      if (!(length_ > std::max(kEpsilon * time.high.value, 0x1p-995))) return false;
      if (!solve(std::min(length_, limit), allowance_)) continue;
      length_ = std::max(step * std::min(2.0, change_of_length()), step < length_ ? length_ : 0);
      return cells_.empty() || stop_at_a_switch();
    }
  }

  void cut_short(double fraction) { solve(step * fraction, kInfinity); }

  void advance() {
    if (deviation) carry_deviation();
    for (std::size_t i = 0; i < members.size(); ++i)
      advance_by_nodes(members[i].state, members[i].low, work_[i].acceleration, step);
    const auto sum = two_sum(time.high, step);
    time = two_sum(sum.high, sum.low + time.low);
    tracks_are_past_ = true;
  }

  Track center_of_mass() const {
    Track center{};
    double total = 0;
    for (const Body& body : members) total += body.gm;
    for (std::size_t i = 0; i < members.size(); ++i) {
      const OneLane share = members[i].gm / total;
      center.origin = mul_add(share, tracks[i].origin, center.origin);
      for (int k = 0; k < Track::kTerms; ++k)
        center.terms[k] = mul_add(share, tracks[i].terms[k], center.terms[k]);
    }
    center.step = step;
    return center;
  }

 private:
  // Far below what the step's end needs, so that the tracks are as good between the ends.
  static constexpr double kTail = 1e-9;

  struct Work {
    Vec3<Nodes> acceleration, bend, rest, push;
    double pull, tide, other_tides, change;  // the strongest pull, and the partner's tide
    int partner;
  };

  std::vector<double> hold_at_start() {
    return push_->hold(log_, members, time.high.value,
                       [&](std::size_t i) { return members[i].state; });
  }

  // A push's switches are held over a step, which ends just past the first that should have moved.
  // False if they chatter.
  [[gnu::noinline]] bool stop_at_a_switch() {
    const auto has_switched = [&](double s) {
      const auto state_of = [&](std::size_t i) { return tracks[i].at(s); };
      return push_->hold(log_, members, time.high.value + s * step, state_of) != cells_;
    };
    double cut = 1;
    for (int piece = 0; piece < kPieces && cut == 1; ++piece) {
      const double right = (piece + 1.0) / kPieces;
      if (has_switched(right)) cut = first_where(right - 1.0 / kPieces, right, has_switched);
    }
    hold_at_start();
    // Rounding may leave the end short of the switch, so each further try goes farther.
    chatter_ = cut < 1e-7 || (chatter_ > 0 && cut < 1e-3) ? chatter_ + 1 : 0;
    cut = std::max(cut, std::ldexp(kEpsilon, chatter_) * (1 + time.high.value / step));
    if (cut < 1) cut_short(cut);
    return chatter_ < 24;
  }

  // It is near 0.9 error^(-1/7).
  double change_of_length() const {
    return error_ < kInfinity ? 0.88 * rough_exp2(rough_log2(OneLane(error_)) * (-1.0 / 7)).value
                              : 0.25;
  }

  template <class Visit>
  APSIDES_INLINE void each_pair(Visit visit) const {
    const int count = static_cast<int>(members.size());
    for (int i = count - 1; i >= 0; --i) {
      for (int j = count - 1; j > i && members[i].gm > 0; --j) visit(i, j);
    }
  }

  // Gives the longest step on which no pair moves by half its distance, however weak its pull.
  double survey() {
    work_.resize(members.size());
    for (Work& own : work_) own.pull = own.tide = own.other_tides = 0, own.partner = -1;
    may_touch.clear();
    double fastest = 0;
    each_pair([&](int i, int j) APSIDES_INLINE_LAMBDA {
      const Point apart = members[j].state - members[i].state;
      const double square = 1 / dot(apart.r, apart.r).value, cube = square * std::sqrt(square);
      for (const auto& [own, other] : {std::pair{i, j}, std::pair{j, i}}) {
        Work& work = work_[own];
        const double tide = members[other].gm * cube;
        work.pull = std::max(work.pull, members[other].gm * square);
        work.other_tides += std::min(tide, work.tide);
        if (tide > work.tide) work.tide = tide, work.partner = other;
      }
      const double rate =
          std::max(dot(apart.v, apart.v).value * square, (members[i].gm + members[j].gm) * cube);
      if (!(rate <= fastest)) fastest = rate < kInfinity ? rate : kInfinity, swiftest = {i, j};
      const double touching = members[i].radius + members[j].radius;
      if (touching > 0 && (push_ || 16 * touching * touching * square > 1))
        may_touch.push_back({i, j});
    });
    return 0.45 / std::sqrt(fastest);
  }

  APSIDES_INLINE Vec3<Nodes> separation(int i, int j, const Nodes& elapsed) const {
    const Body &a = members[i], &b = members[j];
    const Vec3<Nodes> moved =
        mul_add(elapsed, at_every_node(b.state.v - a.state.v), work_[j].bend - work_[i].bend);
    return at_every_node((b.state.r - a.state.r) + (b.low.r - a.low.r)) + moved;
  }

  // For each unit of gm.
  APSIDES_INLINE Vec3<Nodes> pull_between(int i, int j, const Nodes& elapsed) const {
    const Vec3<Nodes> d = separation(i, j, elapsed);
    const Nodes square = dot(d, d);
    return (1.0 / (square * sqrt(square))) * d;
  }

  [[gnu::noinline]] void pull_all(const Nodes& elapsed) {
    const int count = static_cast<int>(members.size());
    for (int i = count - 1; i >= 0; --i) {
      Vec3<Nodes> sum = push_ ? work_[i].push : filled<Nodes>(0);
      for (int j = count - 1; j > i && members[i].gm > 0; --j) {
        const Vec3<Nodes> pull = pull_between(i, j, elapsed);
        sum = mul_add(Nodes(members[j].gm), pull, sum);
        work_[j].acceleration = mul_add(Nodes(-members[i].gm), pull, work_[j].acceleration);
      }
      work_[i].acceleration = sum;
    }
  }

  [[gnu::noinline]] Vec3<Nodes> partners_pull(int i, const Nodes& elapsed) const {
    const int j = work_[i].partner;
    return j < 0 ? filled<Nodes>(0) : Nodes(members[j].gm) * pull_between(i, j, elapsed);
  }

  static double largest(const Vec3<Nodes>& a) {
    double sizes[kNodes];
    largest_component(a).store(sizes);
    return std::max(sizes[kNodes / 2], sizes[kNodes - 1]);
  }

  // Bends the paths by the accelerations. Gives the share by which that would change those again,
  // through the partners alone or through all.
  [[gnu::noinline]] double bend(bool through_all) {
    double most = 0, worst = 0;
    for (Work& own : work_) {
      const Vec3<Nodes> next = Nodes(step * step) * applied(kGauss.position, own.acceleration);
      own.change = largest(next - std::exchange(own.bend, next));
      if (!(own.change < kInfinity)) return kInfinity;
      most = std::max(most, own.change);
    }
    for (const Work& own : work_) {
      if (own.partner < 0) continue;
      const double change = own.tide * (own.change + work_[own.partner].change) +
                            through_all * own.other_tides * (own.change + most);
      worst = std::max(worst, change / own.pull);
    }
    return worst;
  }

  [[gnu::noinline]] State<Nodes> at_nodes(const Point& start,
                                          const Vec3<Nodes>& acceleration) const {
    const Vec3<Nodes> v = at_every_node(start.v),
                      bend = Nodes(step * step) * applied(kGauss.position, acceleration);
    return {at_every_node(start.r) + mul_add(Nodes::load(kGauss.fractions) * step, v, bend),
            mul_add(Nodes(step), applied(kGauss.velocity, acceleration), v)};
  }

  // With the members moved by a multiple of `shifts`, if there are any.
  std::vector<Vec3<Nodes>> pushes(const std::vector<State<Nodes>>& shifts = {}, double times = 0) {
    std::vector<State<Nodes>> states;
    for (std::size_t i = 0; i < members.size(); ++i) {
      states.push_back(at_nodes(members[i].state, work_[i].acceleration));
      if (!shifts.empty()) states[i] = states[i] + times * shifts[i];
    }
    return push_->at_nodes(log_, members, states, time.high.value, step);
  }

  // Gives the share by which it has changed.
  [[gnu::noinline]] double find_push() {
    const std::vector<Vec3<Nodes>> found = pushes();
    double worst = 0;
    for (std::size_t i = 0; i < members.size(); ++i) {
      const double change = largest(found[i] - std::exchange(work_[i].push, found[i]));
      if (change > 0)
        worst = std::max(worst, change / (work_[i].pull + largest(found[i]) + change));
    }
    return worst;
  }

  // By the variational equations at the same nodes. A push's part is a central difference.
  [[gnu::noinline]] void carry_deviation() {
    const Nodes elapsed = Nodes::load(kGauss.fractions) * step;
    std::vector<Vec3<Nodes>> changes(members.size(), filled<Nodes>(0));
    std::vector<State<Nodes>> shifts(members.size(), {filled<Nodes>(0), filled<Nodes>(0)});
    for (int pass = 0; pass < 16; ++pass) {
      double size = kSmallestNormal, moved = 0;  // over the distances of the partners
      for (std::size_t i = 0; i < members.size(); ++i) {
        const State<Nodes> shift = at_nodes((*deviation)[members[i].index], changes[i]);
        const double per_distance = work_[i].partner < 0 ? 0 : work_[i].tide / work_[i].pull;
        size = std::max(size, largest(shift.r) * per_distance);
        moved =
            std::max(moved, largest(shift.r - std::exchange(shifts[i], shift).r) * per_distance);
      }
      if (pass > 0 && moved <= kEpsilon * size) break;
      std::ranges::fill(changes, filled<Nodes>(0));
      if (push_) {
        const auto plus = pushes(shifts, 1e-6 / size), minus = pushes(shifts, -1e-6 / size);
        for (std::size_t i = 0; i < members.size(); ++i)
          changes[i] = Nodes(size / 2e-6) * (plus[i] - minus[i]);
      }
      each_pair([&](int i, int j) {
        const Vec3<Nodes> d = separation(i, j, elapsed), shift = shifts[j].r - shifts[i].r;
        const Nodes square = 1.0 / dot(d, d);
        const Vec3<Nodes> change =
            (square * sqrt(square)) * mul_add(-3.0 * square * dot(d, shift), d, shift);
        changes[i] = mul_add(Nodes(members[j].gm), change, changes[i]);
        changes[j] = mul_add(Nodes(-members[i].gm), change, changes[j]);
      });
    }
    for (std::size_t i = 0; i < members.size(); ++i) {
      Point low{};
      advance_by_nodes((*deviation)[members[i].index], low, changes[i], step);
    }
  }

  double error() const {
    double worst = 0;
    for (const Work& own : work_) {
      const double size = own.pull + (push_ ? largest(own.push) : 0);
      if (size > 0) worst = std::max(worst, Spectrum(Nodes(1 / size) * own.acceleration).tail);
    }
    return worst / kTail;
  }

  // False if the error is too large, or the nodes do not settle.
  [[gnu::noinline]] bool solve(double h, double allowance) {
    step = h;
    const Nodes fractions = Nodes::load(kGauss.fractions), elapsed = fractions * h;
    for (std::size_t i = 0; i < members.size(); ++i) {
      work_[i].acceleration = work_[i].push = work_[i].bend = filled<Nodes>(0);
      if (tracks.empty() || h > 3 * tracks[i].step) continue;
      const Nodes x = mul_add(fractions, 2 * h / tracks[i].step, tracks_are_past_ ? 1.0 : -1.0);
      work_[i].acceleration = tracks[i].accelerations(x);
    }
    bend(false);
    double before = kInfinity;
    for (int pass = 0; pass < 24; ++pass) {
      const double of_push = push_ ? find_push() : 0;
      if (push_ && allowance < kInfinity && push_->may_hide_a_pulse()) break;
      pull_all(elapsed);
      for (int i = 0; i < std::ssize(work_); ++i)
        work_[i].rest = work_[i].acceleration - partners_pull(i, elapsed);
      const double change = std::max(bend(true), of_push);
      // Rounding may keep it from going any lower.
      if (change < 0.5 * kEpsilon || (change > 0.5 * before && change < 1e-12)) {
        if ((error_ = error() / allowance) > 1) return false;
        tracks.resize(members.size());
        for (std::size_t i = 0; i < members.size(); ++i)
          tracks[i] = {members[i].state, members[i].low, work_[i].acceleration, h};
        tracks_are_past_ = false;
        return true;
      }
      if (!(change < kInfinity)) break;
      before = change;
      for (int inner = 0; inner < 8; ++inner) {
        for (int i = 0; i < std::ssize(work_); ++i)
          work_[i].acceleration = work_[i].rest + partners_pull(i, elapsed);
        if (bend(false) < std::max(1e-6 * change, kEpsilon)) break;
      }
      if (pass == 0 && (error_ = error() / allowance) > 4) return false;
    }
    error_ = kInfinity;
    return false;
  }

  const Logbook& log_;
  Push* const push_;
  const double allowance_;
  std::vector<Work> work_;
  double length_ = kInfinity;  // of the step to try
  double error_ = 0;           // over what is allowed
  bool tracks_are_past_ = false;
  std::vector<double> cells_;  // of the push's switches, at the start of the step
  int chatter_ = 0;
};

}  // namespace apsides::APSIDES_ISA
