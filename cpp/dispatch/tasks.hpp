// Work on plain blocks of numbers, which JAX can run with no Python, and PyTorch runs too.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

#include "apsides/integrator/problem.hpp"

namespace apsides {

// A C-ordered array whose last axis holds the columns of a row.
struct Block {
  double* data;
  std::span<const std::int64_t> shape;
};

using Blocks = std::span<const Block>;
using Poll = std::function<void()>;

// Fills the outputs. A bad row is NaN, and blocks that do not fit are an exception.
struct Task {
  std::function<void(Blocks inputs, Blocks outputs, const Poll& poll)> run;
};

// The inputs' leading axes broadcast.
Task rows_task(std::string_view kernel);

// The other tasks take one block, and refer to a program that must outlive them.

// From a state, the parameters, t and t0, to the state's rate as it sets out towards t. On a switch
// that is the rate of the side which it moves to.
Task rates_task(const Program& program);

// From the same and any sample times, to the states at those times, or else
// at t. A program with columns adds their sensitivities.
Task flow_task(const Program& program, double tolerance, double max_steps);

// From the same without samples, to each body's first times in front of body 0, and perhaps their
// sensitivities. Event i must be the conjunction of body i + 1.
Task transits_task(const Program& program, double tolerance, double max_steps,
                   std::array<double, 3> observer);

}  // namespace apsides
