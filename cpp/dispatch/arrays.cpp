// Lines whole arrays up as the columns of a row kernel.
#include <stdexcept>

#include "dispatch/rows.hpp"

namespace apsides {
namespace {

// An array's axes, but for the last, line up with the end of `shape`.
Extents broadcast_strides(const StridedArray& array, const Extents& shape) {
  const auto axes = std::ssize(array.shape) - 1, missing = std::ssize(shape) - axes;
  if (axes < 0 || missing < 0) throw std::invalid_argument("an array has the wrong number of axes");
  Extents strides(shape.size(), 0);
  for (std::ptrdiff_t axis = 0; axis < axes; ++axis) {
    if (array.shape[axis] == 1) continue;
    if (array.shape[axis] != shape[missing + axis])
      throw std::invalid_argument("shapes do not match");
    strides[missing + axis] = array.strides[axis];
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

}  // namespace

Faults run_arrays(const RowKernel& kernel, Extents shape, std::span<const StridedArray> arrays,
                  const std::function<void()>& poll) {
  shape.insert(shape.begin(), 1);
  std::vector<Extents> strides;
  for (const StridedArray& array : arrays) strides.push_back(broadcast_strides(array, shape));
  simplify_axes(shape, strides);

  std::vector<StridedColumn> columns;
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    for (std::ptrdiff_t c = 0; c < arrays[i].shape.back(); ++c) {
      columns.push_back({arrays[i].data + c * arrays[i].strides.back(), strides[i].data()});
    }
  }
  return run_rows(kernel, shape, columns, poll);
}

}  // namespace apsides
