// Running systems of N bodies by their own methods, on the active target and on all threads.
#pragma once

#include "apsides/nbody/systems.hpp"
#include "dispatch/threads.hpp"

namespace apsides {

struct NBodyKernels {
  // Flies parties until the worker has none left.
  void (*fly)(const Systems& systems, Worker& worker, std::vector<Removal>& removals);
};

std::vector<Removal> fly(Systems& systems, const std::function<void()>& poll);

}  // namespace apsides
