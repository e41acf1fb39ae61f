// Values without an integration: of a tape's equations, and of dense output.
#include "bindings/bindings.hpp"
#include "dispatch/integrator.hpp"
#include "dispatch/targets.hpp"

namespace apsides {
namespace {

Packed<double> evaluate(const Program& program, const Packed<double>& inputs, bool with_errors) {
  const Tape& tape = program.tape;
  const py::ssize_t width = tape.dim + 1 + tape.parameters, results = std::ssize(tape.derivatives);
  if (inputs.ndim() != 2 || inputs.shape(1) != width)
    throw py::value_error("the inputs do not fit");
  const py::ssize_t rows = inputs.shape(0);
  Packed<double> outputs(with_errors ? Extents{2, rows, results} : Extents{rows, results});
  const double* in = inputs.data();
  double* out = outputs.mutable_data();
  in_stretches(rows, [&](std::size_t first, std::size_t count) {
    double* values = out + first * results;
    kernels<IntegratorKernels>().evaluate(tape, in + first * width, count, values,
                                          with_errors ? values + rows * results : nullptr);
  });
  return outputs;
}

Packed<double> interpolate(const Packed<double>& records, int dim,
                           const Packed<std::int64_t>& first, const Packed<std::int64_t>& count,
                           const Packed<double>& t) {
  const py::ssize_t rows = t.size();
  const std::int64_t *firsts = first.data(), *counts = count.data();
  bool fits = dim > 0 && records.ndim() == 2 && records.shape(1) == step_record_width(dim) &&
              first.size() == rows && count.size() == rows;
  for (py::ssize_t i = 0; fits && i < rows; ++i) {
    fits = firsts[i] >= 0 && counts[i] >= 0 && counts[i] <= records.shape(0) - firsts[i];
  }
  if (!fits) throw py::value_error("the records do not fit");
  Packed<double> states({rows, py::ssize_t{dim}});
  const double *all = records.data(), *times = t.data();
  double* out = states.mutable_data();
  in_stretches(rows, [&](std::size_t begin, std::size_t length) {
    const auto state_at = kernels<IntegratorKernels>().state_from_records;
    for (std::size_t i = begin; i < begin + length; ++i) {
      if (counts[i] == 0) {
        std::fill_n(out + i * dim, dim, std::numeric_limits<double>::quiet_NaN());
      } else {
        state_at(all + firsts[i] * step_record_width(dim), counts[i], dim, times[i], out + i * dim);
      }
    }
  });
  return states;
}

}  // namespace

void bind_evaluate(py::module_& module) {
  module.def("evaluate", evaluate, py::arg("program"), py::arg("inputs"),
             py::arg("with_errors") = false);
  module.def("interpolate", interpolate);
}

}  // namespace apsides
