// Running a Problem on the active target and on all threads.
#pragma once

#include <functional>

#include "apsides/integrator/problem.hpp"
#include "dispatch/threads.hpp"

namespace apsides {

struct IntegratorKernels {
  // Integrates rows until the worker has none left.
  void (*integrate)(const Problem& problem, Worker& worker, Recordings& recordings);
  // Each row of inputs is a state, a time and the parameters; each row of outputs, the derivatives.
  // `errors`, unless null, takes a bound on the rounding of each output.
  void (*evaluate)(const Tape& tape, const double* inputs, std::size_t rows, double* outputs,
                   double* errors);
  void (*state_from_records)(const double* records, std::int64_t count, int dim, double t,
                             double* state);
};

// Checks that a tape can touch only its own slots, and works out the weights of its powers.
void prepare(Program& program);

// Gives what each thread recorded.
std::vector<Recordings> integrate(const Problem& problem, const std::function<void()>& poll);

}  // namespace apsides
