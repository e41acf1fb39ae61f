#include "dispatch/solar_system.hpp"

#include "apsides/solar_system/sky.hpp"
#include "apsides/solar_system/small_bodies.hpp"
#include "dispatch/kernels/row_adapter.hpp"

namespace apsides::APSIDES_ISA {

void propagate_columns(double (&columns)[8][kNodes]) {
  static const RowKernel& kernel = *std::ranges::find(
      compiled<TwoBodyKernels, Target::APSIDES_ISA>(), "propagate", &RowKernel::name);
  double* starts[8];
  std::ranges::copy(columns, starts);
  Faults ignored;
  kernel.run(starts, starts, kNodes, 0, ignored);
}

namespace {

bool states_on(const Path& path, double cosine, double sine, const double* dates, std::size_t count,
               double* states) {
  bool are_finite = true;
  for (std::size_t first = 0; first < count; first += kWidth) {
    const int lanes = static_cast<int>(std::min<std::size_t>(kWidth, count - first));
    double padded[kWidth], columns[6][kWidth];
    for (int lane = 0; lane < kWidth; ++lane)
      padded[lane] = dates[first + std::min(lane, lanes - 1)];
    const Native t = Native::load(padded) - kJ2000;
    const auto state = columns_of(turned_about_x(path_state(path, t, Native(0.0)), cosine, -sine));
    const auto is_good = zero_if_finite(state, 0.0 * t) == 0.0;
    are_finite &= all(is_good);
    for (int i = 0; i < 6; ++i) select(is_good, state[i], kNaN).store(columns[i]);
    for (int lane = 0; lane < lanes; ++lane) {
      APSIDES_UNROLL
      for (int i = 0; i < 6; ++i) *states++ = columns[i][lane];
    }
  }
  return are_finite;
}

void identify(const Starts& starts, std::size_t first, std::size_t count, double* identities) {
  Identifier identifier(starts.system);
  Point state;
  for (std::size_t row = first; row < first + count; ++row)
    identities[row] = identity_of(starts, row, identifier, state);
}

// All threads together keep scenes in 24 MB, and a lone body has no use for them.
SmallBodies<Worker> small_bodies(const SolarSystem& system, double tolerance, std::size_t rows,
                                 Worker& worker) {
  const std::size_t memory = std::min<std::size_t>((rows - 1) << 22, (24 << 20) / thread_count());
  return {system, tolerance, memory, worker};
}

void integrate(const SolarSystem& system, const Problem& problem, Worker& worker) {
  small_bodies(system, problem.tolerance, problem.rows, worker).integrate(problem);
}

void visit(const Starts& starts, const Visits& visits, Worker& worker) {
  small_bodies(starts.system, kEpsilon, starts.rows, worker).visit(starts, visits);
}

void approach(const Starts& starts, const Approaches& asked, Worker& worker,
              std::vector<Approach>& found) {
  small_bodies(starts.system, kEpsilon, starts.rows, worker).approach(starts, asked, found);
}

// the states of the body, the observer and the Sun; the zenith
APSIDES_INLINE std::array<Native, 9> placed(Rows<Native, 21>& row) {
  return sky_place(row.state(0), row.state(6), row.state(12), row.vec3(18));
}

// H or M1, G or K1, whether it is a comet, the distances from the observer and the Sun, the phase
APSIDES_INLINE std::array<Native, 1> lit(Rows<Native, 6>& row) {
  return {magnitude(row[0], row[1], row[2] != 0.0, row[3], row[4], row[5])};
}

constexpr RowKernel kKernels[] = {row_kernel<placed>("sky_place"), row_kernel<lit>("magnitude")};

}  // namespace
}  // namespace apsides::APSIDES_ISA

APSIDES_EXPORT_KERNELS(SolarSystemKernels, states_on, identify, APSIDES_ISA::integrate, visit,
                       approach)
APSIDES_EXPORT_KERNELS(SkyKernels, kKernels)
