// Writes the states at the requested times, from the step that holds each.
#pragma once

#include <algorithm>

#include "apsides/integrator/sensitivities.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
class Sampler {
 public:
  Sampler(const Problem& problem, Expansion<V>& expansion, const Sensitivities<V>* sensitivities)
      : problem_(problem),
        expansion_(expansion),
        sensitivities_(sensitivities),
        dim_(problem.program.tape.dim) {}

  // A sample that the trajectory never reaches stays NaN.
  void clear(std::size_t row) const {
    const std::ptrdiff_t size = problem_.samples * dim_;
    std::fill_n(problem_.sample_states + row * size, size, kNaN);
    if (const std::ptrdiff_t all = size * problem_.program.columns; problem_.sample_sensitivities)
      std::fill_n(problem_.sample_sensitivities + row * all, all, kNaN);
  }

  // Finds the first time on the trajectory's way. Samples at its start are copied as they are.
  void start(int lane, std::size_t row, double t0, bool forward) {
    const std::ptrdiff_t count = problem_.samples;
    const double* times = problem_.sample_times[row];
    const bool ascending = times[0] <= times[count - 1], along = ascending == forward;
    const auto before_start = [&](double t) { return forward ? t < t0 : t > t0; };
    const auto split = std::partition_point(times, times + count,
                                            [&](double t) { return before_start(t) == along; });
    Cursor& cursor = cursors_[lane];
    cursor = {times, problem_.sample_states + row * count * dim_, split - times - (along ? 0 : 1),
              along ? 1 : -1};
    for (; cursor.in(count) && times[cursor.next] == t0; cursor.next += cursor.step) {
      std::copy_n(problem_.state + row * dim_, dim_, cursor.states + cursor.next * dim_);
      write_sensitivity(lane, 0);
    }
    look_ahead(lane);
  }

  // Writes each lane's next sample if it is at or before tau. False when there was none.
  bool write_next(const V& tau, const MaskOf<V>& moving) {
    const V at = expansion_.tau_at(next_time_);
    const auto due = moving & ((at <= tau) | (next_time_ == expansion_.time_at(tau)));
    if (!any(due)) return false;
    expansion_.visit(min(at, tau));
    for_each_lane(lane_bits(due), [&](int lane) {
      Cursor& cursor = cursors_[lane];
      double* state = cursor.states + cursor.next * dim_;
      for (int i = 0; i < dim_; ++i) state[i] = expansion_.point.values[i].lane(lane);
      write_sensitivity(lane, min(at, tau).lane(lane));
      cursor.next += cursor.step;
      look_ahead(lane);
    });
    return true;
  }

 private:
  struct Cursor {
    const double* times;
    double* states;
    std::ptrdiff_t next, step;

    bool in(std::ptrdiff_t count) const { return next >= 0 && next < count; }
  };

  void write_sensitivity(int lane, double tau) const {
    if (!problem_.sample_sensitivities) return;
    const Cursor& cursor = cursors_[lane];
    const std::ptrdiff_t place = cursor.states + cursor.next * dim_ - problem_.sample_states;
    sensitivities_->write(lane, tau,
                          problem_.sample_sensitivities + place * problem_.program.columns);
  }

  void look_ahead(int lane) {
    const Cursor& cursor = cursors_[lane];
    next_time_.set_lane(lane, cursor.in(problem_.samples) ? cursor.times[cursor.next] : kNaN);
  }

  const Problem& problem_;
  Expansion<V>& expansion_;
  const Sensitivities<V>* const sensitivities_;
  const int dim_;
  Cursor cursors_[V::size]{};
  V next_time_ = kNaN;
};

}  // namespace apsides::APSIDES_ISA
