#include "dispatch/integrator.hpp"

#include "apsides/integrator/driver.hpp"
#include "apsides/nbody/nbody_series.hpp"
#include "apsides/rotating/rotating_series.hpp"
#include "dispatch/targets.hpp"

namespace apsides::APSIDES_ISA {
namespace {

template <class V>
std::unique_ptr<FusedRecurrence<V>> fused_recurrence(const Program& program) {
  const auto& c = program.constants;
  switch (program.recurrence) {
    case Recurrence::rotating:
      return std::make_unique<RotatingRecurrence<V>>(TwoPrimaries<V>{c[0], c[1], c[2], c[3]});
    case Recurrence::nbody: return std::make_unique<NBodyRecurrence<V>>(c, -1);
    case Recurrence::own_masses:
      return std::make_unique<NBodyRecurrence<V>>(c,
                                                  program.tape.parameters - program.tape.dim / 6);
    case Recurrence::tape: break;
  }
  return nullptr;
}

template <class V>
void integrate_on(const Problem& problem, Worker& worker, Recordings& recordings) {
  Driver<V, Worker>(problem, fused_recurrence<V>(problem.program), worker, recordings).run();
}

void integrate_rows(const Problem& problem, Worker& worker, Recordings& recordings) {
  // A step of all lanes costs about as much as two steps of one trajectory. Transition matrices
  // fill the lanes by themselves, and so do the pairs of many bodies.
  const Program& program = problem.program;
  const bool many_bodies = program.has_fused_bodies() && program.constants.size() > 16;
  const bool alone = many_bodies || problem.rows <= (program.columns > 0 ? 2 * kWidth : 2);
  (alone ? integrate_on<OneLane> : integrate_on<Native>)(problem, worker, recordings);
}

void evaluate_rows(const Tape& tape, const double* inputs, std::size_t rows, double* outputs,
                   double* errors) {
  TapeValues<Native> point(tape);
  const std::size_t width = tape.dim + 1 + tape.parameters;
  for (std::size_t first = 0; first < rows; first += kWidth) {
    const int lanes = static_cast<int>(std::min<std::size_t>(kWidth, rows - first));
    for (int lane = 0; lane < kWidth; ++lane) {
      const double* row = inputs + (first + std::min(lane, lanes - 1)) * width;
      for (int i = 0; i <= tape.time_slot(); ++i) point.values[i].set_lane(lane, *row++);
      for (int i = 0; i < tape.parameters; ++i)
        point.values[tape.parameter_slot(i)].set_lane(lane, *row++);
    }
    point.evaluate_afresh();
    // On a switch, a root's base may be negative by rounding alone, which its error will show.
    const auto is_lost = [&](int slot) { return any(is_nan(point.values[slot])); };
    if (errors || (!tape.switches.empty() && std::ranges::any_of(tape.derivatives, is_lost)))
      point.evaluate_with_errors();
    for (int lane = 0; lane < lanes; ++lane) {
      for (const int slot : tape.derivatives) {
        *outputs++ = point.values[slot].lane(lane);
        if (errors) *errors++ = point.errors[slot].lane(lane);
      }
    }
  }
}

}  // namespace
}  // namespace apsides::APSIDES_ISA

APSIDES_EXPORT_KERNELS(IntegratorKernels, integrate_rows, evaluate_rows, state_from_records)
