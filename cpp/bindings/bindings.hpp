// What the files of bindings share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cfenv>
#include <vector>

#include "apsides/integrator/problem.hpp"
#include "bindings/gil.hpp"
#include "dispatch/rows.hpp"
#include "dispatch/threads.hpp"

#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
#include <numpy/arrayobject.h>
#include <numpy/arrayscalars.h>
#include <numpy/ufuncobject.h>

namespace apsides {

namespace py = pybind11;

void bind_ufuncs(py::module_& module);
void bind_rows(py::module_& module);
void bind_program(py::module_& module);
void bind_evaluate(py::module_& module);
void bind_integrator(py::module_& module);
void bind_nbody(py::module_& module);
void bind_solar_system(py::module_& module);
void bind_tasks(py::module_& module);
void bind_text(py::module_& module);

// Idle lanes and unused branches raise false floating-point flags, which NumPy would report.
// This puts the flags back as they were.
class KeepFloatFlags {
 public:
  KeepFloatFlags() : before_(std::fetestexcept(kReported)) {}
  ~KeepFloatFlags() {
    if (const int raised = std::fetestexcept(kReported) & ~before_) std::feclearexcept(raised);
  }

 private:
  static constexpr int kReported = FE_INVALID | FE_OVERFLOW | FE_UNDERFLOW | FE_DIVBYZERO;
  int before_;
};

template <class T>
using Packed = py::array_t<T, py::array::c_style>;

// Runs work(first, count) over all rows, on every thread and open to Ctrl-C.
inline void in_stretches(py::ssize_t rows,
                         const std::function<void(std::size_t, std::size_t)>& work) {
  constexpr std::size_t kStretch = 512;
  const auto total = static_cast<std::size_t>(rows);
  const auto body = [&](Worker& worker) {
    for (std::size_t first; worker.keep_going() && (first = worker.claim(kStretch)) < total;) {
      work(first, std::min(kStretch, total - first));
    }
  };
  const WithoutGil no_gil;
  const KeepFloatFlags flags;
  share_rows(total, body, [&] { no_gil.check_signals(); });
}

// The array holds `width` numbers, either once or for each row.
inline PerRow per_row(const py::array& array, py::ssize_t rows, py::ssize_t width) {
  const bool fits = array.size() == width || array.size() == rows * width;
  auto* numpy = reinterpret_cast<PyArrayObject*>(array.ptr());
  if (!fits || PyArray_TYPE(numpy) != NPY_DOUBLE || !PyArray_ISCARRAY_RO(numpy)) {
    throw py::value_error("an input array has the wrong size or layout");
  }
  return {static_cast<const double*>(array.data()), array.size() == width ? 0 : width};
}

}  // namespace apsides
