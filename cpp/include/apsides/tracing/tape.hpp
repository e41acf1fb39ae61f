// A traced function as plain data: straight-line instructions over numbered slots, each slot a
// Taylor series. Python builds it (apsides/tracing/lowering.py); any instruction set runs it.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace apsides {

// The order that machine precision calls for (Jorba and Zou 2005, Exp. Math. 14, 99, section 3.2).
inline constexpr int kMaxOrder = 20;

// clang-format off
enum class Op : std::int32_t {
  linear,    // base + c a
  scaled,    // base + c a b, with b constant in time
  product,   // base + c a b
  square,    // base + c a a
  quotient,  // a / b
  power,     // a^c
  chain,     // base + c times the integral of b da; the series of every function below
  exp, expm1, log, log1p, cbrt, sin, cos, tan, arcsin, arccos, arctan, arctan2,
  sinh, cosh, tanh, arcsinh, arccosh, arctanh,
};
// clang-format on

struct Instruction {
  Op op;
  std::int32_t out, a, b, base;
  double c;
};

// A term of the Jacobian of the equations: d(derivative `row`)/d(state `column`) holds c * slot.
struct JacobianTerm {
  std::int32_t row, column, slot;
  bool constant;
  double c;
};

// A slot whose series may hide a pulse or a small body from the state's. Python chooses them
// (apsides/tracing/guards.py), and integrator/guards.hpp has each kind's limit on the step.
enum class GuardKind : std::int32_t { exponent, divisor, factor, quotient, offset };
struct Guard {
  GuardKind kind;
  std::int32_t slot, other;
  double share;
};

// weights[k][j] = (c (k - j) - j) / k, for the series of a^c.
using PowerWeights = std::array<std::array<double, kMaxOrder>, kMaxOrder + 1>;

struct Tape {
  int dim = 0, parameters = 0, slots = 0;
  std::vector<Instruction> values;  // order zero
  std::vector<Instruction> series;  // each higher order; a power's b numbers its weights
  std::vector<PowerWeights> power_weights;
  std::vector<std::int32_t> derivatives;  // none where a fused recurrence supplies them
  std::vector<std::int32_t> events;
  std::vector<JacobianTerm> jacobian;  // sorted by row
  std::vector<Guard> guards;
  bool verify_steps = false, reads_time = false;

  // The state comes first, then these, then the results of instructions.
  int time_slot() const { return dim; }
  int zero_slot() const { return dim + 1; }
  int one_slot() const { return dim + 2; }
  int parameter_slot(int i) const { return dim + 3 + i; }
  int first_free_slot() const { return parameter_slot(parameters); }
};

}  // namespace apsides
