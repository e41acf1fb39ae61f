// Runs a tape on numbers, and bounds the errors of its results.
#pragma once

#include <optional>
#include <vector>

#include "apsides/tracing/wide.hpp"

namespace apsides::APSIDES_ISA {

// One number for each slot of a tape, with its error. T is lanes, plain or Wide.
template <class T>
struct SlotValues {
  explicit SlotValues(const Tape& tape) : values(tape.slots, T(0.0)), errors(tape.slots, T(0.0)) {
    values[tape.one_slot()] = 1.0;
  }

  std::vector<T> values, errors;

  APSIDES_INLINE static T value_of(const Instruction& step, const T* slots) {
    if (step.op > Op::square) return nonlinear_value(step, slots[step.a], slots[step.b]);
    return mul_add(step.c, slots[step.a] * slots[step.b], slots[step.base]);
  }

  // Carries the errors of the inputs through to every slot, adding each operation's own
  // rounding: a running error analysis, to first order.
  [[gnu::noinline]] void run(const Tape& tape, bool with_errors) {
    for (const Instruction& step : tape.values) {
      const T value = value_of(step, values.data());
      if (with_errors) errors[step.out] = mul_add(abs(value), kEpsilon, inherited(step, value));
      values[step.out] = value;
    }
  }

 private:
  T inherited(const Instruction& step, const T& value) const {
    const T a = values[step.a], b = values[step.b];
    const T a_error = mul_add(abs(a), kEpsilon, errors[step.a]), b_error = errors[step.b];
    if (step.op <= Op::square) {
      return mul_add(std::abs(step.c), abs(b) * a_error + abs(a) * b_error, errors[step.base]);
    }
    const T by_a = abs(nonlinear_value(step, a + a_error, b) - value);
    if (step.op != Op::quotient && step.op != Op::arctan2) return by_a;
    return by_a + abs(nonlinear_value(step, a, b + b_error) - value);
  }
};

// The caller fills in the state, the time and the parameters. A lane in which a slot nears the
// ends of float64's range is done again in Wide numbers.
template <class V>
class TapeValues : public SlotValues<V> {
 public:
  using SlotValues<V>::values, SlotValues<V>::errors;

  explicit TapeValues(const Tape& tape) : SlotValues<V>(tape), tape_(tape) {}

  MaskOf<V> in_use = !no_lanes<V>();  // idle lanes may hold anything
  MaskOf<V> widened = no_lanes<V>();  // in the last evaluation
  const std::vector<Wide<V>>& wide_values() const { return wide_->values; }

  [[gnu::noinline]] void evaluate() {
    V* const slots = values.data();
    V total = 0.0, least_divisor = 1.0;
    for (const Instruction& step : tape_.values) {
      if (step.op == Op::quotient || step.op == Op::power)
        least_divisor = min(least_divisor, abs(slots[step.op == Op::power ? step.a : step.b]));
      total = total + abs(slots[step.out] = this->value_of(step, slots));
      // A vast coefficient may make up for a power that underflows.
      if (step.op == Op::power) least_divisor = min(least_divisor, abs(slots[step.out]));
    }
    // The margin leaves room for the slots' series.
    widened = in_use & !((total < 0x1p700) & (least_divisor > 0x1p-700));
    if (any(widened)) [[unlikely]] {
      widen(false);
    }
  }

  // The caller fills in the errors of the state and the time too.
  [[gnu::noinline]] void evaluate_with_errors() {
    evaluate();
    this->run(tape_, true);
    if (any(widened)) widen(true);
  }

 private:
  [[gnu::noinline]] void widen(bool with_errors) {
    if (!wide_) wide_.emplace(tape_);
    for (int slot = 0; slot < tape_.first_free_slot(); ++slot) {
      wide_->values[slot] = values[slot];
      if (with_errors) wide_->errors[slot] = errors[slot];
    }
    wide_->run(tape_, with_errors);
    for (int slot = tape_.first_free_slot(); slot < tape_.slots; ++slot) {
      values[slot] = select(widened, wide_->values[slot].narrow(), values[slot]);
      if (with_errors) errors[slot] = select(widened, wide_->errors[slot].narrow(), errors[slot]);
    }
  }

  const Tape& tape_;
  std::optional<SlotValues<Wide<V>>> wide_;
};

}  // namespace apsides::APSIDES_ISA
