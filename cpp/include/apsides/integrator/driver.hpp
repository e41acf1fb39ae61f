// The adaptive Taylor method: a trajectory in each lane, and a finished lane refilled at once.
//
// Every decision is taken lane by lane, so a trajectory's bits do not depend on its company.
// With V = OneLane the same code runs a single trajectory.
#pragma once

#include <optional>

#include "apsides/integrator/dense.hpp"
#include "apsides/integrator/events.hpp"
#include "apsides/integrator/guards.hpp"
#include "apsides/integrator/pace.hpp"
#include "apsides/integrator/sampler.hpp"
#include "apsides/integrator/variations.hpp"

namespace apsides::APSIDES_ISA {

// `Queue` hands out rows with claim(1), and says with keep_going() whether to continue.
template <class V, class Queue>
class Driver {
 public:
  using Mask = MaskOf<V>;

  Driver(const Problem& problem, std::unique_ptr<FusedRecurrence<V>> fused, Queue& queue,
         Recordings& recordings)
      : problem_(problem),
        dim_(problem.program.tape.dim),
        queue_(queue),
        recordings_(recordings),
        expansion_(problem.program.tape, problem.tolerance, std::move(fused)),
        guards_(problem.program.tape, &expansion_.series(0), expansion_.rule.order - 1,
                expansion_.tolerance),
        events_(problem.program.events, expansion_),
        sampler_(problem, expansion_),
        ticks_between_checks_(std::clamp(512 / problem.program.tape.slots, 1, 32)) {
    if (problem.transition)
      variations_.emplace(expansion_.jacobian_terms(),
                          problem.program.recurrence != Recurrence::tape);
  }

  void run() {
    for (int lane = 0; lane < V::size; ++lane) refill(lane);
    while (any(busy()) && tick()) step();
    report_progress();
  }

 private:
  Mask busy() const { return steps_ >= 0.0; }

  void step() {
    expansion_.point.in_use = busy();
    expansion_.expand(problem_.dense);
    const V elapsed = abs((expansion_.time.high - start_time_) / expansion_.unit);
    V log2_step = expansion_.log2_step(rough_log2(elapsed) - 30.0);
    const V to_end = expansion_.tau_at(end_time_);
    if (variations_) {
      const V limit = variations_->expand(expansion_.expand_jacobian(), expansion_.unit,
                                          expansion_.rule, expansion_.tolerance,
                                          min(log2_step, rough_log2(to_end)), lane_bits(busy()));
      log2_step = min(log2_step, limit);
    }
    V tau = min(to_end, rough_exp2(max(log2_step, kLog2Broken)));

    // A step that the elapsed time cannot resolve marks a singularity.
    const V shortest = max(kEpsilon * elapsed, 0x1p-995 / abs(expansion_.unit));
    Mask moving = busy() & (log2_step > kLog2Broken);
    bool visited = false;
    if (problem_.program.tape.verify_steps) {
      tau = guards_.shortened(tau, shortest, moving);
      const Mask unlimited = moving & ((tau == to_end) | (log2_step >= kLog2Unlimited));
      tau = verified_step(tau, to_end, shortest, unlimited, moving);
      visited = true;
    }
    Mask last = tau >= to_end;
    moving = moving & (last | (tau > shortest));
    // Coefficients that overflow may only need a shorter unit of time, while that is still being
    // found. Later they mean that the numbers themselves are too large, and the run would crawl.
    const Mask retrying = busy() & (log2_step <= kLog2Broken) & (shortest < 1.0) & (steps_ < 64.0);

    std::uint64_t stopped = 0;
    if (!problem_.program.events.empty()) {
      stopped = handle_events(tau, shortest, moving, last);
      visited = false;
    }
    if (problem_.samples > 0) {
      while (sampler_.write_next(tau, moving) && tick()) visited = false;
    }
    if (!visited) expansion_.visit(tau);
    for (int i = 0; i < dim_; ++i) {
      moving = moving & (abs(expansion_.point.values[i]) < problem_.program.largest_state);
    }

    if (problem_.dense) {
      for_each_lane(lane_bits(moving), [&](int lane) {
        record_step(expansion_, lane, new_record(recordings_.steps, lane, step_record_width(dim_)));
      });
    }
    if (variations_) variations_->advance(tau, expansion_.rule.order, lane_bits(moving));
    expansion_.advance(tau, moving);
    steps_ = select(moving, steps_ + 1.0, steps_);
    expansion_.unit =
        expansion_.unit * select(moving, power_of_two_below(tau), select(retrying, 0x1p-24, 1.0));

    const Mask failed = busy() & !(moving | retrying);
    const Mask due = failed | (moving & (last | (steps_ >= next_review_)));
    for_each_lane(lane_bits(due) | stopped, [&](int lane) {
      const auto in = [lane](std::uint64_t lanes) { return (lanes >> lane & 1) != 0; };
      const std::optional<Status> status = in(lane_bits(failed)) ? Status::singular
                                           : in(stopped)         ? Status::event
                                           : in(lane_bits(last)) ? Status::done
                                                                 : review(lane);
      if (!status) return;
      finish(lane, *status);
      refill(lane);
    });
  }

  // Whether a trajectory has taken too many steps to go on.
  [[gnu::noinline]] std::optional<Status> review(int lane) {
    const double steps = steps_.lane(lane), now = expansion_.time.high.lane(lane);
    if (steps >= problem_.max_steps) return Status::max_steps;
    next_review_.set_lane(lane, std::min(2 * steps, problem_.max_steps));
    const auto verdict = paces_[lane].review(steps, std::abs(now - start_time_.lane(lane)),
                                             std::abs(end_time_.lane(lane) - now));
    if (verdict == Pace::hopeless && problem_.may_stall) return Status::stalled;
    if (verdict != Pace::sound) problem_.slow_row = static_cast<std::int64_t>(rows_[lane]);
    return std::nullopt;
  }

  // Halves each step until its series agree with the equations at its end, which is left visited.
  // A step that the step rule did not limit, or limited wrongly, is checked inside as well.
  V verified_step(V tau, const V& to_end, const V& shortest, Mask unlimited, Mask doubtful) {
    while (true) {
      if (any(unlimited)) {
        const V whole = tau;
        for (const double fraction : {0.854, 0.618, 0.382, 0.146}) {
          tau = select(expansion_.contradicted_at(fraction * whole, unlimited), fraction * whole,
                       tau);
        }
      }
      if (problem_.program.tape.reads_time) {
        // The tape takes the time as one double. Ending on one keeps a late start's digits.
        const V exact = expansion_.tau_at(expansion_.time_at(tau));
        tau = select(doubtful & (tau < to_end) & (abs(exact - tau) < 0.25 * tau), exact, tau);
      }
      const Mask wrong = expansion_.contradicted_at(tau, doubtful & (tau > shortest));
      const Mask overrun = guards_.overrun(expansion_.point.values, tau, shortest);
      unlimited = doubtful = wrong | (doubtful & overrun);
      if (!any(doubtful)) return tau;
      tau = select(doubtful, 0.5 * tau, tau);
    }
  }

  // Records the step's hits, and cuts it short at a terminal one. Gives the lanes so stopped.
  std::uint64_t handle_events(V& tau, const V& shortest, const Mask& moving, Mask& last) {
    if (const Mask fresh = moving & (steps_ == 0.0); any(fresh)) {
      events_.choose_sides(fresh);
      for_each_lane(lane_bits(fresh),
                    [&](int lane) { problem_.remarks[rows_[lane]] = events_.remarks(lane); });
    }
    std::uint64_t pending = events_.search(tau, 256.0 * shortest, moving, last);
    std::uint64_t stopped = 0;
    for_each_lane(pending, [&](int lane) {
      if (events_.terminal_event(lane) < 0) return;
      tau.set_lane(lane, events_.hits[lane].back().tau);
      stopped |= std::uint64_t{1} << lane;
    });
    for (std::size_t n = 0; pending != 0; ++n) {
      V at = tau;
      for_each_lane(pending, [&](int lane) { at.set_lane(lane, events_.hits[lane][n].tau); });
      expansion_.visit(at);
      const V times = select(at == expansion_.tau_at(end_time_), end_time_, expansion_.time_at(at));
      for_each_lane(pending, [&](int lane) {
        double* record = new_record(recordings_.hits[events_.hits[lane][n].event], lane, 1 + dim_);
        record[0] = hit_times_[lane] = times.lane(lane);
        for (int i = 0; i < dim_; ++i) record[1 + i] = expansion_.point.values[i].lane(lane);
        if (n + 1 == events_.hits[lane].size()) pending &= ~(std::uint64_t{1} << lane);
      });
    }
    return stopped;
  }

  // Starts the next row that needs any steps, or leaves the lane idle.
  void refill(int lane) {
    steps_.set_lane(lane, -1);
    for (std::size_t row; (row = queue_.claim(1)) < problem_.rows; ++finished_) {
      const double t0 = *problem_.start_time[row], span = problem_.time[row] - t0;
      double* state = problem_.state + row * dim_;
      problem_.status[row] = Status::done;
      problem_.steps[row] = 0;
      problem_.stopped_by[row] = -1;
      problem_.remarks[row] = 0;
      sampler_.clear(row);
      if (!std::isfinite(span) || !is_in_range(state) ||
          !all_finite(problem_.parameters[row], problem_.program.tape.parameters)) {
        problem_.status[row] = Status::invalid;
        problem_.time[row] = kNaN;
        std::fill_n(state, dim_, kNaN);
        if (variations_) std::fill_n(transition_of(row), dim_ * dim_, kNaN);
        continue;
      }
      if (problem_.samples > 0) sampler_.start(lane, row, t0, span >= 0);
      if (variations_) variations_->matrices[lane].reset(dim_);
      if (span == 0) {
        if (variations_) variations_->matrices[lane].write(transition_of(row));
        continue;
      }
      expansion_.start(lane, state, problem_.parameters[row], t0, span);
      rows_[lane] = row;
      start_time_.set_lane(lane, t0);
      end_time_.set_lane(lane, problem_.time[row]);
      steps_.set_lane(lane, 0);
      paces_[lane] = {};
      next_review_.set_lane(lane, std::min(Pace::kFirstReview, problem_.max_steps));
      return;
    }
  }

  void finish(int lane, Status status) {
    const std::size_t row = rows_[lane];
    for (int i = 0; i < dim_; ++i)
      problem_.state[row * dim_ + i] = expansion_.series(i)[0].lane(lane);
    if (status == Status::event) {
      problem_.time[row] = hit_times_[lane];
      problem_.stopped_by[row] = events_.terminal_event(lane);
    } else if (status != Status::done) {
      problem_.time[row] = expansion_.time.high.lane(lane);
    }
    if (variations_) variations_->matrices[lane].write(transition_of(row));
    problem_.status[row] = status;
    problem_.steps[row] = static_cast<std::int64_t>(steps_.lane(lane));
    ++finished_;
  }

  double* new_record(Records& records, int lane, std::ptrdiff_t width) const {
    return records.add(rows_[lane], width, problem_.recorded_bytes);
  }

  double* transition_of(std::size_t row) const { return problem_.transition + row * dim_ * dim_; }

  bool is_in_range(const double* state) const {
    double size = 0;
    for (int i = 0; i < dim_; ++i) size = std::max(size, std::abs(state[i]));
    return all_finite(state, dim_) && size < problem_.program.largest_state &&
           (size == 0 || size >= problem_.program.smallest_start);
  }

  static bool all_finite(const double* values, int count) {
    return std::all_of(values, values + count, [](double x) { return std::isfinite(x); });
  }

  // Now and then, reports progress and asks whether to go on.
  bool tick() {
    if (++ticks_ < ticks_between_checks_) return true;
    report_progress();
    if (!queue_.keep_going()) return false;
    ticks_ = 0;
    return true;
  }

  void report_progress() {
    const V fraction = (expansion_.time.high - start_time_) / (end_time_ - start_time_);
    double done = static_cast<double>(finished_);
    for_each_lane(lane_bits(busy()), [&](int lane) { done += fraction.lane(lane); });
    double total = problem_.progress.load(std::memory_order_relaxed);
    while (!problem_.progress.compare_exchange_weak(total, total + (done - reported_))) {
    }
    reported_ = done;
  }

  const Problem& problem_;
  const int dim_;
  Queue& queue_;
  Recordings& recordings_;
  Expansion<V> expansion_;
  Guards<V> guards_;
  EventTracker<V> events_;
  Sampler<V> sampler_;
  std::optional<Variations<V>> variations_;

  std::size_t rows_[V::size]{};
  double hit_times_[V::size]{};
  V start_time_ = 0.0, end_time_ = 1.0;
  V steps_ = -1.0;       // negative in an idle lane
  V next_review_ = 0.0;  // a count of steps
  Pace paces_[V::size];

  const int ticks_between_checks_;
  int ticks_ = 0;
  std::size_t finished_ = 0;
  double reported_ = 0;
};

}  // namespace apsides::APSIDES_ISA
