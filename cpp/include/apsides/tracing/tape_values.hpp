// Runs a tape on numbers, and bounds the errors of its results.
#pragma once

#include <vector>

#include "apsides/tracing/tape_functions.hpp"

namespace apsides::APSIDES_ISA {

// One number for each slot of a tape. The caller fills in the state, the time and the parameters.
template <class V>
class TapeValues {
 public:
  explicit TapeValues(const Tape& tape)
      : values(tape.slots, V(0.0)), errors(tape.slots, V(0.0)), tape_(tape) {
    values[tape.one_slot()] = 1.0;
  }

  std::vector<V> values, errors;

  [[gnu::noinline]] void evaluate() {
    V* const slots = values.data();
    for (const Instruction& step : tape_.values) slots[step.out] = value_of(step, slots);
  }

  // Also carries the errors of the state and the time through to every slot, adding each
  // operation's own rounding: a running error analysis, to first order.
  [[gnu::noinline]] void evaluate_with_errors() {
    for (const Instruction& step : tape_.values) {
      const V value = value_of(step, values.data());
      errors[step.out] = mul_add(abs(value), kEpsilon, inherited_error(step, value));
      values[step.out] = value;
    }
  }

 private:
  APSIDES_INLINE static V value_of(const Instruction& step, const V* slots) {
    if (step.op > Op::square) return nonlinear_value(step, slots[step.a], slots[step.b]);
    return mul_add(step.c, slots[step.a] * slots[step.b], slots[step.base]);
  }

  V inherited_error(const Instruction& step, const V& value) const {
    const V a = values[step.a], b = values[step.b];
    const V a_error = mul_add(abs(a), kEpsilon, errors[step.a]), b_error = errors[step.b];
    if (step.op <= Op::square) {
      return mul_add(std::abs(step.c), abs(b) * a_error + abs(a) * b_error, errors[step.base]);
    }
    const V by_a = abs(nonlinear_value(step, a + a_error, b) - value);
    if (step.op != Op::quotient && step.op != Op::arctan2) return by_a;
    return by_a + abs(nonlinear_value(step, a, b + b_error) - value);
  }

  const Tape& tape_;
};

}  // namespace apsides::APSIDES_ISA
