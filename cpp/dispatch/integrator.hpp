// Running a Problem on the active target and on all threads.
#pragma once

#include <functional>

#include "apsides/taylor/problem.hpp"
#include "dispatch/threads.hpp"

namespace apsides {

struct IntegratorKernels {
  // Integrates rows until the worker has none left.
  void (*integrate)(const Problem& problem, Worker& worker, Recordings& recordings);
};

// Checks that a tape can touch only its own slots, and works out the weights of its powers.
void prepare(Program& program);

// Gives what each thread recorded.
std::vector<Recordings> integrate(const Problem& problem, const std::function<void()>& poll);

}  // namespace apsides
