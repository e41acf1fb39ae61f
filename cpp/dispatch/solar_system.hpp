// The kernels of the ephemeris and of small bodies. Each works until the worker has no rows left.
#pragma once

#include "apsides/solar_system/system.hpp"
#include "dispatch/threads.hpp"

namespace apsides {

struct SolarSystemKernels {
  // A state for each Julian date, turned about x from the ICRF. Gives whether all are finite.
  bool (*states)(const Path& path, double cosine, double sine, const double* dates,
                 std::size_t count, double* states);
  void (*identify)(const Starts& starts, std::size_t first, std::size_t count, double* identities);
  void (*integrate)(const SolarSystem& system, const Problem& problem, Worker& worker);
  void (*visit)(const Starts& starts, const Visits& visits, Worker& worker);
  void (*approach)(const Starts& starts, const Approaches& asked, Worker& worker,
                   std::vector<Approach>& found);
};

}  // namespace apsides
