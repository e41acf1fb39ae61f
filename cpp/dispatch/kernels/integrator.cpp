#include "dispatch/integrator.hpp"

#include "apsides/models/rotating_series.hpp"
#include "apsides/taylor/driver.hpp"
#include "dispatch/targets.hpp"

namespace apsides::APSIDES_ISA {
namespace {

template <class V>
std::unique_ptr<FusedRecurrence<V>> fused_recurrence(const Problem& problem) {
  const auto& c = problem.program.constants;
  switch (problem.program.recurrence) {
    case Recurrence::rotating:
      return std::make_unique<RotatingRecurrence<V>>(TwoPrimaries<V>{c[0], c[1], c[2], c[3]});
    case Recurrence::tape: break;
  }
  return nullptr;
}

template <class V>
void integrate_on(const Problem& problem, Worker& worker, Recordings& recordings) {
  Driver<V, Worker>(problem, fused_recurrence<V>(problem), worker, recordings).run();
}

void integrate_rows(const Problem& problem, Worker& worker, Recordings& recordings) {
  // A step of all lanes costs about as much as two steps of one trajectory.
  const bool alone = problem.rows <= 2;
  (alone ? integrate_on<OneLane> : integrate_on<Native>)(problem, worker, recordings);
}

}  // namespace
}  // namespace apsides::APSIDES_ISA

APSIDES_EXPORT_KERNELS(IntegratorKernels, integrate_rows)
