// A massless body's own steps along the tracks of a cluster's step.
#pragma once

#include <optional>

#include "apsides/nbody/cluster.hpp"

namespace apsides::APSIDES_ISA {

struct Particle {
  Body body;
  double length = kInfinity;     // of the step to try
  std::size_t host = 0;          // the member whose tide is strongest
  Vec3<OneLane> perturbation{};  // a guess
  std::int64_t steps = 0;
};

// The host's pull is iterated alone, and judged by its last terms. Every other member must move by
// less than half its distance, so that however light it is, its kick is not missed.
class ParticleStep {
 public:
  ParticleStep(const Cluster& cluster, double tolerance)
      : cluster_(cluster), allowance_(allowance_for(tolerance)) {}

  double step = 0;

  // Finds a step from `at` after the cluster's own start. False at a singularity.
  bool plan(Particle& particle, double at) {
    if (particle.host >= cluster_.members.size()) particle.host = 0;
    const double left = cluster_.step - at,
                 shortest = 4 * kEpsilon * (cluster_.time.high.value + at);
    for (int hosts = 0;;) {
      if (!(particle.length > std::max(shortest, 0x1p-995))) return false;
      const double end =
          particle.length >= left ? cluster_.step : at + left / std::ceil(left / particle.length);
      const std::size_t host = particle.host;
      const bool is_good = solve(particle, at, end - at, allowance_);
      if (particle.host != host && ++hosts < 4) continue;
      if (!is_good) {
        particle.length = std::min(step, particle.length) * std::clamp(growth_, 0.1, 0.9);
        continue;
      }
      // A step that the cluster's has cut short says little of how long the next may be.
      particle.length = std::min(step * growth_, std::max(3 * step, particle.length));
      return true;
    }
  }

  void advance(Particle& particle) const {
    advance_by_nodes(particle.body.state, particle.body.low, orbit_.acceleration, step);
    particle.perturbation = last_perturbation_;
    ++particle.steps;
  }

  // A step of its own keeps the method's full order.
  Point state_after(Particle particle, double at, double h) {
    if (h > 0 && solve(particle, at, h, kInfinity)) advance(particle);
    return particle.body.state;
  }

  struct Fate {
    double fraction = kInfinity;
    int member = -1;  // or none, for an escape
  };

  // `center` is null if nothing can escape.
  [[gnu::noinline]] Fate fate(const Body& body, double at, const Track* center,
                              double farthest) const {
    Fate first;
    std::optional<Track> own;
    const auto meet = [&](const Track& other, double distance, double side, int member) {
      if (!own) own.emplace(body.state, body.low, orbit_.acceleration, step);
      const double s =
          first_crossing(*own, other, distance, side, at / cluster_.step, step / cluster_.step);
      if (s < first.fraction) first = {s, member};
    };
    for (int k = 0; k < std::ssize(cluster_.members); ++k) {
      const double touching = body.radius + cluster_.members[k].radius;
      const Vec3<Nodes> d = starts_[k] + orbit_.bend;
      if (any(dot(d, d) < 2 * touching * touching)) meet(cluster_.tracks[k], touching, 1, k);
    }
    if (center) {
      const Vec3<Nodes> d = straight_from(*center, body) + orbit_.bend;
      if (any(2.0 * dot(d, d) > farthest * farthest)) meet(*center, farthest, -1, -1);
    }
    return first;
  }

 private:
  static constexpr double kRough = 1e-5, kSettled = 2e-16, kTail = 1e-7, kLongestChord = 0.45;

  APSIDES_INLINE Vec3<Nodes> straight_from(const Track& track, const Body& body) const {
    return at_every_node(body.state.r - track.origin) + (drift_ - track.offsets(x_));
  }

  [[gnu::noinline]] bool solve(Particle& particle, double at, double h, double allowance) {
    const Body& body = particle.body;
    const std::size_t host = particle.host, count = cluster_.members.size();
    const double gm = cluster_.members[host].gm;
    const Nodes elapsed = Nodes::load(kGauss.fractions) * h;
    step = h, growth_ = 0.25;
    x_ = mul_add(elapsed + at, 2 / cluster_.step, -1.0);
    drift_ = mul_add(elapsed, at_every_node(body.state.v), at_every_node(body.low.r));
    starts_.resize(count);
    for (std::size_t k = 0; k < count; ++k) starts_[k] = straight_from(cluster_.tracks[k], body);
    orbit_.start(starts_[host]);
    const Nodes distance = largest_component(starts_[host]);
    Vec3<Nodes> perturbation = at_every_node(particle.perturbation);
    if (!orbit_.relax(gm, h, perturbation, kRough * distance)) return false;

    for (int pass = 0; pass < 12; ++pass) {
      const Vec3<Nodes> bend = orbit_.bend;
      Nodes tides = 0.0, chord = 0.0;
      perturbation = filled<Nodes>(0);
      for (std::size_t k = count; k-- > 0;) {
        if (k == host) continue;
        const Vec3<Nodes> d = starts_[k] + bend;
        const Nodes inverse = 1.0 / dot(d, d),
                    tide = cluster_.members[k].gm * inverse * sqrt(inverse);
        perturbation = mul_add(-tide, d, perturbation);
        tides = tides + tide;
        if (pass > 0) continue;
        const Vec3<Nodes> moved = d - at_every_node(lane_of(d, 0));
        chord = max(dot(moved, moved) * inverse, chord);
      }
      if (pass == 0 && allowance < kInfinity) {
        if (tides.lane(0) > 2 * orbit_.strength.lane(0) && (particle.host = strongest()) != host)
          return false;
        if (!is_short_enough(cluster_.tracks[host], chord, distance, allowance)) return false;
      }
      if (!orbit_.relax(gm, h, perturbation, kSettled * distance)) break;
      const Nodes shift = largest_component(orbit_.bend - bend);
      const Nodes size = mul_add(orbit_.strength, distance, largest_component(perturbation));
      if (all((shift * tides <= kSettled * size) |
              (shift <= 4 * kEpsilon * largest_component(bend)))) {
        last_perturbation_ = lane_of(perturbation, kNodes - 1);
        return true;
      }
    }
    growth_ = 0.25;
    return false;
  }

  APSIDES_INLINE bool is_short_enough(const Track& host, const Nodes& chord, const Nodes& distance,
                                      double allowance) {
    const Spectrum pull(Nodes(1 / (orbit_.strength.lane(0) * distance.lane(0))) * orbit_.central);
    // The tracks' rounding shows in the tail when the host is very near.
    const double noise = 64 * kEpsilon * largest_component(host.terms[1]).value / distance.lane(0);
    const double error = pull.tail / (std::max(kTail * allowance, noise) * pull.mean);
    double chords[kNodes];
    chord.store(chords);
    const double stride = std::sqrt(*std::max_element(chords, chords + kNodes)) / kLongestChord;
    growth_ = 0.9 * std::min(rough_exp2(rough_log2(OneLane(error)) * (-1.0 / 7)).value, 1 / stride);
    return error <= 1 && stride <= 1;
  }

  std::size_t strongest() const {
    const auto tide = [&](std::size_t k) {
      const double d = norm(lane_of(starts_[k] + orbit_.bend, 0));
      return cluster_.members[k].gm / (d * d * d);
    };
    std::size_t best = 0;
    for (std::size_t k = 1; k < starts_.size(); ++k) best = tide(k) > tide(best) ? k : best;
    return best;
  }

  const Cluster& cluster_;
  const double allowance_;
  Nodes x_;  // of the nodes, on the tracks
  Vec3<Nodes> drift_;
  std::vector<Vec3<Nodes>> starts_;  // the unbent path, from each member
  OrbitAtNodes orbit_;
  Vec3<OneLane> last_perturbation_;
  double growth_ = 1;  // what the step could be multiplied by
};

}  // namespace apsides::APSIDES_ISA
