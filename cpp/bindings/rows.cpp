// Runs a row kernel over NumPy arrays, broadcasting their leading axes without a copy.
#include "dispatch/rows.hpp"

#include <tuple>
#include <vector>

#include "bindings/bindings.hpp"

namespace apsides {
namespace {

using Array = py::array_t<double, 0>;

// `arrays` holds the inputs, then the outputs. Gives (kind, count, first row) for each fault met.
auto run_on_arrays(std::string_view name, Extents shape, const std::vector<Array>& arrays) {
  const RowKernel& kernel = find_row_kernel(name);
  std::vector<StridedArray> views;
  for (const Array& array : arrays) {
    views.push_back({reinterpret_cast<char*>(const_cast<double*>(array.data())),
                     {array.shape(), array.shape() + array.ndim()},
                     {array.strides(), array.strides() + array.ndim()}});
  }
  const WithoutGil no_gil;
  const KeepFloatFlags flags;
  const Faults faults =
      run_arrays(kernel, std::move(shape), views, [&] { no_gil.check_signals(); });
  std::vector<std::tuple<int, std::size_t, std::size_t>> met;
  for (int kind = 0; kind < kFaultKinds; ++kind) {
    if (faults.count[kind] != 0) met.emplace_back(kind, faults.count[kind], faults.first_row[kind]);
  }
  return met;
}

}  // namespace

void bind_rows(py::module_& module) {
  module.def("run_rows", run_on_arrays, py::arg("name"), py::arg("shape"),
             py::arg("arrays").noconvert());
}

}  // namespace apsides
