// The numbered causes of each kernel are put into words in python/apsides/twobody/.
#include "apsides/twobody/lambert.hpp"
#include "apsides/twobody/maneuvers.hpp"
#include "dispatch/kernels/row_adapter.hpp"

namespace apsides::APSIDES_ISA {
namespace {

using V = Native;
using Wide = Lanes<2 * kWidth>;

// r1, r2, tof, gm, revs, sense, axis, whether the axis was given, side
APSIDES_INLINE std::array<Wide, 6> lambert_velocities(Rows<Wide, 15>& row) {
  const auto found = lambert(row.vec3(0), row.vec3(3), row[6], row[7], row[8], row[14],
                             row.vec3(10), row[9], row[13] != 0.0);
  row.refuse(found.too_soon, 0);
  row.refuse(found.collinear, 1);
  row.refuse(row[6] <= 0.0, 2);
  row.refuse(row[7] <= 0.0, 3);
  row.refuse(min(largest_component(row.vec3(0)), largest_component(row.vec3(3))) == 0.0, 4);
  row.refuse(largest_component(row.vec3(10)) == 0.0, 5);
  return columns_of(State<Wide>{found.v1, found.v2});
}

std::array<V, 3> hohmann(Rows<V, 3>& row) {
  const auto& [r1, r2, gm] = row.columns;
  row.refuse(min(min(r1, r2), gm) <= 0.0);
  return {apsis_burn(r1, r1, r2, gm), apsis_burn(r2, r1, r2, gm), half_period(r1, r2, gm)};
}

std::array<V, 4> bielliptic(Rows<V, 4>& row) {
  const auto& [r1, r2, far, gm] = row.columns;
  row.refuse(far < max(r1, r2), 1);
  row.refuse(min(min(r1, r2), gm) <= 0.0, 0);
  return {apsis_burn(r1, r1, far, gm), apsis_burn(far, r1, r2, gm), apsis_burn(r2, far, r2, gm),
          half_period(r1, far, gm) + half_period(far, r2, gm)};
}

std::array<V, 1> deflection(Rows<V, 3>& row) {
  const auto& [b, v_inf, gm] = row.columns;
  row.refuse(min(b, v_inf) < 0.0);
  return {deflection_angle(b, v_inf, gm)};
}

std::array<V, 1> cross_section(Rows<V, 3>& row) {
  const auto& [angle, v_inf, gm] = row.columns;
  row.refuse(v_inf <= 0.0, 0);
  row.refuse(angle == 0.0, 1);
  row.refuse(abs(angle) > kPi, 2);
  return {rutherford_cross_section(angle, v_inf, gm)};
}

// v_in, v_body, periapsis, gm, plane angle
std::array<V, 12> swing_by(Rows<V, 9>& row) {
  const V v_inf = length(row.vec3(0) - row.vec3(3)), gm = row[7];
  const auto [inertia, pull] = inertia_and_pull(row[6], v_inf, gm);
  const V closeness = select(row[6] == 0.0, 0.0, inertia / pull);
  row.refuse((gm < 0.0) & (closeness < 2.0), 0);
  row.refuse(row[6] < 0.0, 1);
  row.refuse(v_inf == 0.0, 2);
  const auto result = flyby(row.vec3(0), row.vec3(3), closeness, gm, row[8]);
  return joined(
      joined(columns_of(result.v_out), std::array{result.turn_angle, result.energy_gain, v_inf}),
      columns_of(State<V>{result.to_periapsis, result.motion_there}));
}

// v_in, v_out, v_body, gm
std::array<V, 15> swing_between(Rows<V, 10>& row) {
  const Vec3<V> v_in = row.vec3(0), v_out = row.vec3(3);
  const Vec3<V> in = v_in - row.vec3(6), out = v_out - row.vec3(6);
  const auto result = flyby_between(in, out, row[9]);
  row.refuse((result.periapsis < kSmallestNormal) & (result.turn_angle < kPi), 3);
  row.refuse(result.turn_angle == 0.0, 0);
  row.refuse(min(largest_component(in), largest_component(out)) == 0.0, 1);
  row.refuse(row[9] <= 0.0, 2);
  return joined(joined(columns_of(v_out),
                       std::array{result.turn_angle, 0.5 * dot(v_out - v_in, v_out + v_in),
                                  length(in), length(out), result.periapsis, abs(result.burn)}),
                columns_of(State<V>{result.to_periapsis, result.motion_there}));
}

constexpr RowKernel kKernels[] = {
    row_kernel<lambert_velocities>("lambert"),
    row_kernel<hohmann>("hohmann"),
    row_kernel<bielliptic>("bielliptic"),
    row_kernel<deflection>("deflection_angle"),
    row_kernel<cross_section>("rutherford_cross_section"),
    row_kernel<swing_by>("flyby"),
    row_kernel<swing_between>("flyby_between"),
};

}  // namespace
}  // namespace apsides::APSIDES_ISA

APSIDES_EXPORT_KERNELS(TransferKernels, kKernels)
