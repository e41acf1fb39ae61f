// Runs a tape on Taylor series.
//
// The recurrences are those of Jorba and Zou 2005, Exp. Math. 14, 99, proposition 2.1.
#pragma once

#include <algorithm>
#include <vector>

#include "apsides/tracing/series.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
class TapeSeries {
 public:
  explicit TapeSeries(const Tape& tape) : slots_(tape.slots), tape_(tape) {
    for (auto& slot : slots_) std::fill(std::begin(slot.c), std::end(slot.c), V(0.0));
    for (const Instruction& step : tape.series) {
      const bool is_power = step.op == Op::power;
      program_.push_back({step.op, step.c, &slots_[step.out], &slots_[step.a],
                          is_power ? nullptr : &slots_[step.b], &slots_[step.base],
                          is_power ? &tape.power_weights[step.b] : nullptr, 0.0});
      if (step.has_edge) roots_.push_back(&step);
    }
    whole_program_ = program_;
    for (const int slot : tape.derivatives) derivatives_.push_back(&slots_[slot]);
    is_polynomial_of_known_series_ =
        derivatives_.empty() && std::all_of(program_.begin(), program_.end(),
                                            [](const Step& step) { return step.op <= Op::square; });
  }

  Series<V>* slots() { return slots_.data(); }
  const Series<V>* slots() const { return slots_.data(); }

  // From here on, runs only the instructions whose slots `is_needed`.
  template <class Test>
  void keep_only(Test is_needed) {
    program_.clear();
    for (const Step& step : whole_program_) {
      if (is_needed(static_cast<int>(step.out - slots_.data()))) program_.push_back(step);
    }
  }

  // A root has no series at a zero of its base, or none that reaches any way from one. It is then
  // frozen: held constant, for a step that must be short enough to bear that.
  static MaskOf<V> is_near_zero(const Series<V>& base) {
    return (base[0] <= 0.0) | (base[0] < 0x1p-12 * (abs(base[1]) + abs(base[2])));
  }
  // By the last expansion.
  template <class Test>
  MaskOf<V> has_root_near_zero(Test in_force) const {
    MaskOf<V> found = no_lanes<V>();
    for (const Instruction* root : roots_) {
      const Series<V>& base = slots_[root->a];
      found = found |
              (in_force(root->out) & is_near_zero(base) & ((base[1] != 0.0) | (base[2] != 0.0)));
    }
    return found;
  }

  // Takes order zero from `values`, then fills orders up to `last` of every slot. If the tape
  // holds the equations, that gives the state's series up to `order`. In the lanes `freezing`,
  // the last expansion must have been at the same point.
  void expand(const std::vector<V>& values, const V& unit, int order, int last,
              const MaskOf<V>& freezing = no_lanes<V>()) {
    for (int slot = 0; slot < tape_.slots; ++slot) slots_[slot][0] = values[slot];
    slots_[tape_.time_slot()][1] = unit;
    if (is_polynomial_of_known_series_) {
      for (const Step& step : program_) run_all_orders(step, last);
      return;
    }
    for (Step& step : program_) {
      if (step.op == Op::power) {
        step.inverse = select((*step.a)[0] == 0.0, 0.0, 1.0 / (*step.a)[0]);
        if (any(freezing) && step.c != std::floor(step.c)) freeze(step, freezing);
      }
      if (step.op == Op::quotient) step.inverse = 1.0 / (*step.b)[0];
    }
    for_orders<kMaxOrder>(order, [&]<int k>() APSIDES_INLINE_LAMBDA {
      const V step_unit = unit;
      Series<V>* state = slots_.data();
      for (const Series<V>* derivative : derivatives_) {
        (*state++)[k] = integrated((*derivative)[k - 1], k, step_unit);
      }
      if (k <= last) run_order<k>();
    });
  }

 private:
  // An instruction with its slots looked up.
  struct Step {
    Op op;
    double c;
    Series<V>* out;
    const Series<V>*a, *b, *base;
    const PowerWeights* weights;
    V inverse;  // of the divisor, or of the power's base
  };

  [[gnu::noinline]] static void freeze(Step& root, MaskOf<V> lanes) {
    lanes = lanes & is_near_zero(*root.a);
    root.inverse = select(lanes, 0.0, root.inverse);
    if (root.c < 0) (*root.out)[0] = select(lanes, 0.0, (*root.out)[0]);  // some function's slope
  }

  template <int k>
  [[gnu::noinline]] void run_order() {
    for (const Step& step : program_) (*step.out)[k] = coefficient<k>(step, *step.a);
  }

  // Ready-made events on a fused recurrence go this way: each operand is loaded once a step.
  [[gnu::noinline]] static void run_all_orders(const Step& step, int last) {
    const auto run = [&](Op op, const Series<V>& a) APSIDES_INLINE_LAMBDA {
      Step known = step;
      known.op = op;
      for_orders<kMaxOrder>(
          last, [&]<int k>() APSIDES_INLINE_LAMBDA { (*known.out)[k] = coefficient<k>(known, a); });
    };
    switch (step.op) {
      case Op::linear: return run(Op::linear, *step.a);
      case Op::scaled: return run(Op::scaled, *step.a);
      case Op::product: return run(Op::product, *step.a);
      default: break;
    }
    Series<V> in_registers;
    APSIDES_UNROLL
    for (int k = 0; k <= kMaxOrder; ++k) in_registers[k] = (*step.a)[k];
    run(Op::square, in_registers);
  }

  template <int k>
  APSIDES_INLINE static V coefficient(const Step& step, const Series<V>& a) {
    const Series<V>& out = *step.out;
    const auto forward = [](const Series<V>& s) {
      return [&s](int j) APSIDES_INLINE_LAMBDA { return s[j]; };
    };
    const auto backward = [](const Series<V>& s) {
      return [&s](int j) APSIDES_INLINE_LAMBDA { return s[k - j]; };
    };
    const auto added = [&](const V& term)
                           APSIDES_INLINE_LAMBDA { return mul_add(step.c, term, (*step.base)[k]); };
    if (step.op == Op::linear) return added(a[k]);
    if (step.op == Op::product) return added(sum_products<0, k>(forward(a), backward(*step.b)));
    if (step.op == Op::square) {
      const V half = sum_products<0, (k - 1) / 2>(forward(a), backward(a));
      return added(k % 2 == 0 ? mul_add(a[k / 2], a[k / 2], half + half) : half + half);
    }
    if (step.op == Op::power) {
      const double* weights = (*step.weights)[k].data();
      const auto weighted = [&](int j) APSIDES_INLINE_LAMBDA { return weights[j] * out[j]; };
      return step.inverse * sum_products<0, k - 1>(weighted, backward(a));
    }
    if (step.op == Op::scaled) return added(a[k] * (*step.b)[0]);
    if (step.op == Op::quotient) {
      return step.inverse * (a[k] - sum_products<1, k>(forward(*step.b), backward(out)));
    }
    if (step.op == Op::select) return select((*step.base)[0] != 0.0, a[k], (*step.b)[k]);
    const auto rate = [&](int j) APSIDES_INLINE_LAMBDA { return (double(j) / k) * a[j]; };
    return added(sum_products<1, k>(rate, backward(*step.b)));
  }

  std::vector<Series<V>> slots_;
  std::vector<Step> program_, whole_program_;
  std::vector<const Instruction*> roots_;
  std::vector<const Series<V>*> derivatives_;
  bool is_polynomial_of_known_series_;
  const Tape& tape_;
};

}  // namespace apsides::APSIDES_ISA
