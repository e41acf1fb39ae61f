// What the files of bindings share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cfenv>
#include <vector>

#include "bindings/gil.hpp"

#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
#include <numpy/arrayobject.h>
#include <numpy/arrayscalars.h>
#include <numpy/ufuncobject.h>

namespace apsides {

namespace py = pybind11;

using Extents = std::vector<std::ptrdiff_t>;

void bind_ufuncs(py::module_& module);
void bind_rows(py::module_& module);
void bind_program(py::module_& module);
void bind_evaluate(py::module_& module);
void bind_integrator(py::module_& module);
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

}  // namespace apsides
