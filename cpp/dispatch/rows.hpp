// Row kernels: formulas that turn some numbers of a row into others, with no link between rows.
// This layer walks arrays of any strides and broadcasting, and hands the kernels plain columns.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

namespace apsides {

using Extents = std::vector<std::ptrdiff_t>;

// Why a row became NaN. A kernel numbers its own causes from kFirstKernelFault.
inline constexpr int kInfiniteInput = 1;
inline constexpr int kNoFiniteResult = 2;
inline constexpr int kFirstKernelFault = 3;
inline constexpr int kFaultKinds = 12;

struct Faults {
  std::array<std::size_t, kFaultKinds> count{}, first_row{};

  void add(int kind, std::size_t row, std::size_t rows = 1);
  bool any() const;
};

struct RowKernel {
  std::string_view name;
  int inputs, outputs;  // columns
  void (*run)(const double* const* in, double* const* out, std::size_t rows, std::size_t first_row,
              Faults& faults);
};

// The subjects that have row kernels.
struct KeplerKernels : std::span<const RowKernel> {};
struct FittingKernels : std::span<const RowKernel> {};
struct TwoBodyKernels : std::span<const RowKernel> {};
struct TransferKernels : std::span<const RowKernel> {};
struct TideKernels : std::span<const RowKernel> {};
struct SkyKernels : std::span<const RowKernel> {};
struct RotatingKernels : std::span<const RowKernel> {};

// The kernel of that name, for the active target.
const RowKernel& find_row_kernel(std::string_view name);

// One number of each row. The strides are in bytes, one for each axis of the call's shape.
struct StridedColumn {
  char* data;
  const std::ptrdiff_t* strides;
};

// What a thread takes at a time: tens to hundreds of microseconds of work.
inline constexpr std::ptrdiff_t kRowsOnOneThread = 4096;

// One row, whose `values` are its inputs and then room for its outputs.
Faults run_row(const RowKernel& kernel, double* values);

// `columns` holds the kernel's inputs, then its outputs.
Faults run_rows(const RowKernel& kernel, std::span<const std::ptrdiff_t> shape,
                std::span<const StridedColumn> columns, const std::function<void()>& poll = {});

// Its last axis holds its columns. The strides are in bytes.
struct StridedArray {
  char* data;
  Extents shape, strides;
};

// The same for whole arrays, whose other axes broadcast to `shape` without a copy.
Faults run_arrays(const RowKernel& kernel, Extents shape, std::span<const StridedArray> arrays,
                  const std::function<void()>& poll);

}  // namespace apsides
