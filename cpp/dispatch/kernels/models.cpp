#include "apsides/models/frames.hpp"
#include "apsides/models/lagrange.hpp"
#include "apsides/models/rotating_field.hpp"
#include "dispatch/kernels/row_adapter.hpp"

namespace apsides::APSIDES_ISA {
namespace {

using V = Native;

// A row of the field's kernels is the four numbers of TwoPrimaries, then a position or a state.
template <std::size_t N>
APSIDES_INLINE TwoPrimaries<V> primaries(const Rows<V, N>& row) {
  return {row[0], row[1], row[2], row[3]};
}
template <std::size_t N>
APSIDES_INLINE RotatingField<V> field(const Rows<V, N>& row) {
  return {primaries(row), row.vec3(4)};
}

std::array<V, 1> potential(Rows<V, 7>& row) { return {field(row).potential()}; }

std::array<V, 3> force(Rows<V, 7>& row) { return columns_of(field(row).force()); }

std::array<V, 9> hessian(Rows<V, 7>& row) { return field(row).hessian(); }

template <std::size_t N>
std::array<V, 3> acceleration(Rows<V, N>& row) {
  const V omega = sqrt(primaries(row).omega_squared());
  return columns_of(field(row).force() + coriolis(omega, row.vec3(7)));
}

// The time, last in the row, only broadcasts.
std::array<V, 6> rhs(Rows<V, 11>& row) {
  return joined(columns_of(row.vec3(7)), acceleration(row));
}

std::array<V, 1> jacobi(Rows<V, 10>& row) {
  return {-2.0 * field(row).potential() - dot(row.vec3(7), row.vec3(7))};
}

template <auto convert>
std::array<V, 6> change_frame(Rows<V, 9>& row) {
  return columns_of(convert(row.state(0), row[6], row[7], row[8]));
}

std::array<V, 1> collinear(Rows<V, 2>& row) { return {collinear_distance(row[0], row[1])}; }

constexpr RowKernel kKernels[] = {
    row_kernel<potential>("rotating_potential"),
    row_kernel<force>("rotating_force"),
    row_kernel<hessian>("rotating_hessian"),
    row_kernel<acceleration<10>>("rotating_acceleration"),
    row_kernel<rhs>("rotating_rhs"),
    row_kernel<jacobi>("rotating_jacobi"),
    row_kernel<change_frame<to_inertial<V>>>("to_inertial"),
    row_kernel<change_frame<from_inertial<V>>>("from_inertial"),
    row_kernel<collinear>("collinear_distance"),
};

}  // namespace
}  // namespace apsides::APSIDES_ISA

APSIDES_EXPORT_KERNELS(ModelKernels, kKernels)
