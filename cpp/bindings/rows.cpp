// Runs a row kernel over NumPy arrays, broadcasting their leading axes without a copy.
#include "dispatch/rows.hpp"

#include <tuple>
#include <vector>

#include "bindings/bindings.hpp"

namespace apsides {
namespace {

using Array = py::array_t<double, 0>;

// An array's last axis holds its columns. Its other axes line up with the end of `shape`.
Extents broadcast_strides(const Array& array, const Extents& shape) {
  const auto axes = array.ndim() - 1, missing = std::ssize(shape) - axes;
  if (axes < 0 || missing < 0) throw py::value_error("an array has the wrong number of axes");
  Extents strides(shape.size(), 0);
  for (py::ssize_t axis = 0; axis < axes; ++axis) {
    if (array.shape(axis) == 1) continue;
    if (array.shape(axis) != shape[missing + axis]) throw py::value_error("shapes do not match");
    strides[missing + axis] = array.strides(axis);
  }
  return strides;
}

// Drops axes of length one and joins axes that every array walks as one, for longer stretches.
void simplify_axes(Extents& shape, std::vector<Extents>& strides) {
  for (std::size_t axis = shape.size() - 1; axis > 0; --axis) {
    bool joins = true;
    for (const auto& steps : strides) joins &= steps[axis - 1] == steps[axis] * shape[axis];
    if (!joins && shape[axis] != 1 && shape[axis - 1] != 1) continue;
    const auto dropped = static_cast<std::ptrdiff_t>(shape[axis] == 1 ? axis : axis - 1);
    for (auto& steps : strides) steps.erase(steps.begin() + dropped);
    shape[axis - 1] *= shape[axis];
    shape.erase(shape.begin() + static_cast<std::ptrdiff_t>(axis));
  }
}

// `arrays` holds the inputs, then the outputs. Gives (kind, count, first row) for each fault met.
auto run_on_arrays(std::string_view name, Extents shape, const std::vector<Array>& arrays) {
  const RowKernel& kernel = find_row_kernel(name);
  shape.insert(shape.begin(), 1);
  std::vector<Extents> strides;
  for (const Array& array : arrays) strides.push_back(broadcast_strides(array, shape));
  simplify_axes(shape, strides);

  std::vector<StridedColumn> columns;
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    const auto last = arrays[i].ndim() - 1;
    char* data = reinterpret_cast<char*>(const_cast<double*>(arrays[i].data()));
    for (py::ssize_t c = 0; c < arrays[i].shape(last); ++c) {
      columns.push_back({data + c * arrays[i].strides(last), strides[i].data()});
    }
  }

  const WithoutGil no_gil;
  const KeepFloatFlags flags;
  const Faults faults = run_rows(kernel, shape, columns, [&] { no_gil.check_signals(); });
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
