#include "apsides/rotating/frames.hpp"
#include "apsides/rotating/hill_field.hpp"
#include "apsides/rotating/lagrange.hpp"
#include "apsides/rotating/rotating_field.hpp"
#include "dispatch/kernels/row_adapter.hpp"

namespace apsides::APSIDES_ISA {
namespace {

using V = Native;

// A row of a field's kernels is the model's constants, then a position or a state.
struct TwoPrimariesRow {
  static constexpr std::size_t size = 4;
  template <class Row>
  APSIDES_INLINE static RotatingField<V> field(const Row& row) {
    return {{row[0], row[1], row[2], row[3]}, row.vec3(size)};
  }
  template <class Row>
  APSIDES_INLINE static V omega(const Row& row) {
    return sqrt(TwoPrimaries<V>{row[0], row[1], row[2], row[3]}.omega_squared());
  }
};

struct HillRow {
  static constexpr std::size_t size = 2;
  template <class Row>
  APSIDES_INLINE static HillField<V> field(const Row& row) {
    return {row[0], row[1], row.vec3(size)};
  }
  template <class Row>
  APSIDES_INLINE static V omega(const Row& row) {
    return row[1];
  }
};

template <class Model>
std::array<V, 1> potential(Rows<V, Model::size + 3>& row) {
  return {Model::field(row).potential()};
}

template <class Model>
std::array<V, 3> force(Rows<V, Model::size + 3>& row) {
  return columns_of(Model::field(row).force());
}

template <class Model>
std::array<V, 9> hessian(Rows<V, Model::size + 3>& row) {
  return Model::field(row).hessian();
}

template <class Model, std::size_t columns = Model::size + 6>
std::array<V, 3> acceleration(Rows<V, columns>& row) {
  return columns_of(Model::field(row).force() +
                    coriolis(Model::omega(row), row.vec3(Model::size + 3)));
}

// The time, last in the row, only broadcasts.
template <class Model>
std::array<V, 6> rhs(Rows<V, Model::size + 7>& row) {
  return joined(columns_of(row.vec3(Model::size + 3)), acceleration<Model>(row));
}

template <class Model>
std::array<V, 1> jacobi(Rows<V, Model::size + 6>& row) {
  const Vec3<V> velocity = row.vec3(Model::size + 3);
  return {-2.0 * Model::field(row).potential() - dot(velocity, velocity)};
}

template <auto convert>
std::array<V, 6> change_frame(Rows<V, 9>& row) {
  return columns_of(convert(row.state(0), row[6], row[7], row[8]));
}

std::array<V, 1> collinear(Rows<V, 2>& row) { return {collinear_distance(row[0], row[1])}; }

constexpr RowKernel kKernels[] = {
    row_kernel<potential<TwoPrimariesRow>>("rotating_potential"),
    row_kernel<force<TwoPrimariesRow>>("rotating_force"),
    row_kernel<hessian<TwoPrimariesRow>>("rotating_hessian"),
    row_kernel<acceleration<TwoPrimariesRow>>("rotating_acceleration"),
    row_kernel<rhs<TwoPrimariesRow>>("rotating_rhs"),
    row_kernel<jacobi<TwoPrimariesRow>>("rotating_jacobi"),
    row_kernel<potential<HillRow>>("hill_potential"),
    row_kernel<force<HillRow>>("hill_force"),
    row_kernel<hessian<HillRow>>("hill_hessian"),
    row_kernel<acceleration<HillRow>>("hill_acceleration"),
    row_kernel<rhs<HillRow>>("hill_rhs"),
    row_kernel<jacobi<HillRow>>("hill_jacobi"),
    row_kernel<change_frame<to_inertial<V>>>("to_inertial"),
    row_kernel<change_frame<from_inertial<V>>>("from_inertial"),
    row_kernel<collinear>("collinear_distance"),
};

}  // namespace
}  // namespace apsides::APSIDES_ISA

APSIDES_EXPORT_KERNELS(RotatingKernels, kKernels)
