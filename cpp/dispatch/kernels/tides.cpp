// The numbered causes of each kernel are put into words in python/apsides/threebody/tides.py.
#include "apsides/tides/tides.hpp"

#include "apsides/simd/circular.hpp"
#include "dispatch/kernels/row_adapter.hpp"

namespace apsides::APSIDES_ISA {
namespace {

using V = Native;

// For any positive numbers, whose ratio may be out of range.
APSIDES_INLINE V cbrt_of_ratio(const V& a, const V& b) {
  const auto root = [](const V& x) APSIDES_INLINE_LAMBDA {
    const auto large = x > 1.0;
    return cbrt(x * select(large, 0x1p-300, 0x1p300)) * select(large, 0x1p100, 0x1p-100);
  };
  return select(a == 0.0, 0.0, root(a) / root(b));
}

// r, gm, whether the frame co-rotates
std::array<V, 9> tensor(Rows<V, 5>& row) {
  const V distance = length(row.vec3(0)), strength = row[3] / distance / distance / distance;
  row.refuse(distance == 0.0);
  auto result = tidal_tensor(unit_vector(row.vec3(0)), strength);
  for (const int i : {0, 4}) result[i] = mul_add(row[4], strength, result[i]);
  return result;
}

// offset, r, gm
std::array<V, 3> acceleration(Rows<V, 7>& row) {
  row.refuse(min(largest_component(row.vec3(3)), largest_component(row.vec3(0) + row.vec3(3))) ==
             0.0);
  return columns_of(tidal_acceleration(row.vec3(0), row.vec3(3), row[6]));
}

std::array<V, 1> equilibrium_tide(Rows<V, 5>& row) {
  const auto& [gm_perturber, distance, gm_body, radius, angle] = row.columns;
  row.refuse(distance <= radius, 1);
  row.refuse((min(gm_body, radius) <= 0.0) | (gm_perturber < 0.0), 0);
  const V ratio = radius / distance, cosine = sincos(angle).cos;
  return {gm_perturber / gm_body * ratio * ratio * ratio * radius *
          mul_add(1.5 * cosine, cosine, -0.5)};
}

std::array<V, 1> hill_radius(Rows<V, 4>& row) {
  const auto& [gm_planet, gm_star, a, e] = row.columns;
  row.refuse((e < 0.0) | (e >= 1.0), 1);
  row.refuse((min(gm_star, a) <= 0.0) | (gm_planet < 0.0), 0);
  return {a * (1.0 - e) * cbrt_of_ratio(gm_planet, 3.0 * (gm_star + gm_planet))};
}

std::array<V, 1> roche_limit(Rows<V, 4>& row) {
  const auto& [radius, density, satellite_density, factor] = row.columns;
  row.refuse(min(min(radius, density), satellite_density) <= 0.0);
  return {factor * radius * cbrt_of_ratio(density, satellite_density)};
}

// From q: the two mass fractions, the potential's value on the lobe, and the distance to L1.
std::array<V, 4> roche_level(Rows<V, 1>& row) {
  row.refuse(row[0] <= 0.0);
  const V q = min(row[0], 1e24);  // beyond this, the lobe changes by less than rounding
  const RochePotential<V> potential{q / (1.0 + q), 1.0 / (1.0 + q)};
  const V l1 = potential.distance_to_l1();
  return {potential.own, potential.other, potential.at(l1, 1.0, 0.0)[0], l1};
}

// What roche_level gave, then the x and z of a direction.
std::array<V, 1> roche_reach(Rows<V, 6>& row) {
  return {RochePotential<V>{row[0], row[1]}.reach(row[2], row[3], row[4], row[5])};
}

constexpr RowKernel kKernels[] = {
    row_kernel<tensor>("tidal_tensor"),
    row_kernel<acceleration>("tidal_acceleration"),
    row_kernel<equilibrium_tide>("equilibrium_tide"),
    row_kernel<hill_radius>("hill_radius"),
    row_kernel<roche_limit>("roche_limit"),
    row_kernel<roche_level>("roche_level"),
    row_kernel<roche_reach>("roche_reach"),
};

}  // namespace
}  // namespace apsides::APSIDES_ISA

APSIDES_EXPORT_KERNELS(TideKernels, kKernels)
