// The derivatives of each lane's state by its start and parameters, through hits and jumps.
//
// A change of the start moves a hit's time by T = -(dg/dy Phi) / (dg/dt), and the state there by
// Phi + f T. An action a(t, y) maps that on, and the motion that follows takes f T away again:
// the saltation matrix of Kong et al. 2024, Proc. IEEE 112, 585. A switch is an action that
// changes only f. The parameters count as further components, which stay constant.
#pragma once

#include <optional>

#include "apsides/integrator/expansion.hpp"
#include "apsides/integrator/problem.hpp"
#include "apsides/integrator/variations.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
class Sensitivities : public Variations<V> {
 public:
  using Mask = MaskOf<V>;
  using Variations<V>::matrices;

  Sensitivities(const Problem& problem, Expansion<V>& expansion)
      : Variations<V>(expansion.jacobian_terms(), problem.program.recurrence != Recurrence::tape),
        problem_(problem),
        expansion_(expansion),
        dim_(expansion.tape.dim),
        columns_(problem.program.columns),
        flow_(dim_) {
    if (const auto& tape = problem.program.surfaces) surfaces_.emplace(*tape);
    for (Lane& lane : lanes_) {
      lane.phi.resize(columns_ * columns_);
      lane.delay.resize(columns_);
      lane.at_stop.resize(dim_ * columns_);
    }
  }

  void start(int lane) {
    matrices[lane].reset(columns_);
    lanes_[lane].last_delay.assign(columns_, 0.0);
  }

  // Writes the first rows, (dim, columns), at tau.
  void write(int lane, double tau, double* target) const {
    matrices[lane].write(target, dim_, columns_, tau, tau == 0 ? 0 : expansion_.rule.order);
  }

  void finish(int lane, std::size_t row, bool at_event) const {
    if (problem_.transition)
      matrices[lane].write(problem_.transition + row * dim_ * dim_, dim_, dim_, 0, 0);
    if (!problem_.sensitivity) return;
    double* target = problem_.sensitivity + row * dim_ * columns_;
    at_event ? void(std::ranges::copy(lanes_[lane].at_stop, target)) : write(lane, 0, target);
  }

  // Takes f and the surfaces' gradients at the point last visited, which is at tau.
  void look(const V& tau, const Mask& lanes) {
    expansion_.flow_at(tau, flow_.data());
    surfaces_->in_use = lanes;
    expansion_.evaluate_beside(*surfaces_);
  }

  // After look(): the derivatives on the surface of an event, or of a switch, numbered after them.
  // What the last jump has induced has no surface (-1), and is delayed as that jump is.
  void reach(int lane, int surface, double tau) {
    auto& [phi, delay, at_stop, last_delay] = lanes_[lane];
    matrices[lane].write(phi.data(), columns_, columns_, tau, tau == 0 ? 0 : expansion_.rule.order);
    if (surface < 0) {
      delay = last_delay;
      return carry(lane, 1);
    }
    std::ranges::fill(delay, 0.0);
    double rate = 0;
    const auto& terms = problem_.program.surfaces->gradients;
    const auto first = std::ranges::lower_bound(terms, surface, {}, &JacobianTerm::row);
    for (auto next = first; next != terms.end() && next->row == surface; ++next) {
      const JacobianTerm& term = *next;
      const double slope = term.c * surfaces_->values[term.slot].lane(lane);
      if (is_time(term)) rate += slope;
      if (term.column < dim_) rate += slope * flow_[term.column].lane(lane);
      if (term.column < columns_) add_row(slope, &phi[term.column * columns_], delay.data());
    }
    // A surface that is only touched delays nothing if the start does not move it.
    for (double& entry : delay) entry = entry == 0 ? 0 : -entry / rate;
    carry(lane, 1);
  }

  // After reach(): the state's derivatives, then the time's.
  void write_hit(int lane, double* record) const {
    std::ranges::copy(lanes_[lane].delay,
                      std::copy_n(lanes_[lane].phi.data(), dim_ * columns_, record));
  }
  void keep_for_stop(int lane) {
    std::copy_n(lanes_[lane].phi.data(), dim_ * columns_, lanes_[lane].at_stop.data());
  }

  // After reach(), with `results` evaluated there.
  void act(int lane, const Tape& action, const TapeValues<V>& results) {
    auto& [phi, delay, after, last_delay] = lanes_[lane];
    std::ranges::fill(after, 0.0);
    for (const JacobianTerm& term : action.gradients) {
      const double slope = term.c * results.values[term.slot].lane(lane);
      if (is_time(term)) add_row(slope, delay.data(), &after[term.row * columns_]);
      if (term.column < columns_)
        add_row(slope, &phi[term.column * columns_], &after[term.row * columns_]);
    }
    std::ranges::copy(after, phi.begin());
  }

  // Goes on from the surface, in the motion that holds after the jump.
  void leave(const Mask& lanes) {
    expansion_.flow_at(0.0, flow_.data());
    for_each_lane(lane_bits(lanes), [&](int lane) {
      if (!is_grazing(lane)) {
        lanes_[lane].last_delay = lanes_[lane].delay;
        carry(lane, -1);
        matrices[lane].read(lanes_[lane].phi.data());
      }
    });
  }

 private:
  struct Lane {
    std::vector<double> phi, delay, at_stop, last_delay;
  };

  bool is_time(const JacobianTerm& term) const {
    return term.column == dim_ + expansion_.tape.parameters;
  }

  // A switch that is left with no speed, as from rest on it, changes nothing to first order.
  bool is_grazing(int lane) const {
    return std::ranges::any_of(lanes_[lane].delay, [](double x) { return std::isinf(x); });
  }

  void add_row(double factor, const double* row, double* target) const {
    for (int j = 0; j < columns_; ++j) target[j] += factor * row[j];
  }

  void carry(int lane, double sign) {
    Lane& own = lanes_[lane];
    for (int i = 0; i < dim_; ++i)
      add_row(sign * flow_[i].lane(lane), own.delay.data(), &own.phi[i * columns_]);
  }

  const Problem& problem_;
  Expansion<V>& expansion_;
  const int dim_, columns_;
  std::optional<TapeValues<V>> surfaces_;
  std::vector<V> flow_;
  Lane lanes_[V::size];
};

}  // namespace apsides::APSIDES_ISA
