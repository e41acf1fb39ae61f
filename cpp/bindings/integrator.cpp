// The integrator and its tapes. Python allocates the outputs whose size is known.
#include "dispatch/integrator.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "bindings/bindings.hpp"

namespace apsides {
namespace {

template <class T>
using Packed = py::array_t<T, py::array::c_style>;
using InstructionRows = std::vector<std::tuple<Op, int, int, int, int, double>>;
using JacobianRows = std::vector<std::tuple<int, int, int, bool, double>>;

template <class Struct, class Rows>
std::vector<Struct> structs_from(const Rows& rows) {
  std::vector<Struct> result;
  for (const auto& row : rows) {
    result.push_back(std::apply([](auto... fields) { return Struct{fields...}; }, row));
  }
  return result;
}

Tape make_tape(int dim, int parameters, int slots, const InstructionRows& values,
               const InstructionRows& series, std::vector<int> derivatives, std::vector<int> events,
               const JacobianRows& jacobian, bool verify_steps) {
  Tape tape{dim,
            parameters,
            slots,
            structs_from<Instruction>(values),
            structs_from<Instruction>(series),
            {},
            std::move(derivatives),
            std::move(events),
            structs_from<JacobianTerm>(jacobian),
            verify_steps};
  prepare_tape(tape);
  return tape;
}

template <class T>
T* output(Packed<T>& array, py::ssize_t size) {
  if (array.size() != size) throw py::value_error("an output array has the wrong size");
  return array.mutable_data();
}

// The array holds `width` numbers, either once or for each row.
PerRow per_row(const Packed<double>& array, py::ssize_t rows, py::ssize_t width) {
  if (array.size() == width) return {array.data(), 0};
  if (array.size() != rows * width) throw py::value_error("an input array has the wrong size");
  return {array.data(), width};
}

// Joins the threads' records, ordered by row. Gives the rows, and the values as a matrix.
py::tuple merge_records(const std::vector<const Records*>& parts, py::ssize_t rows) {
  py::ssize_t count = 0, width = 0;
  std::vector<py::ssize_t> next(rows + 1, 0);
  for (const Records* part : parts) {
    for (const auto row : part->rows) ++next[row + 1];
    count += std::ssize(part->rows);
    if (!part->rows.empty()) width = std::ssize(part->values) / std::ssize(part->rows);
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  Packed<std::int64_t> index(count);
  Packed<double> values({count, width});
  for (const Records* part : parts) {
    for (py::ssize_t i = 0; i < std::ssize(part->rows); ++i) {
      const py::ssize_t place = next[part->rows[i]]++;
      index.mutable_data()[place] = part->rows[i];
      std::copy_n(&part->values[i * width], width, values.mutable_data() + place * width);
    }
  }
  return py::make_tuple(index, values);
}

// Gives the records of each event, and the highest status.
py::tuple run_integrator(Recurrence recurrence, std::vector<double> constants, const Tape& tape,
                         const std::vector<std::tuple<int, bool>>& events, double tolerance,
                         double max_steps, const Packed<double>& start_time,
                         const Packed<double>& parameters, py::ssize_t samples,
                         const Packed<double>& sample_times, Packed<double> state,
                         Packed<double> time, Packed<std::int8_t> status,
                         Packed<std::int64_t> steps, Packed<std::int32_t> stopped_by,
                         Packed<double> sample_states, const py::object& on_progress) {
  const py::ssize_t rows = time.size();
  const Problem problem{
      .recurrence = recurrence,
      .constants = std::move(constants),
      .tape = &tape,
      .events = structs_from<EventRule>(events),
      .tolerance = tolerance,
      .max_steps = max_steps,
      .dense = false,
      .rows = static_cast<std::size_t>(rows),
      .start_time = per_row(start_time, rows, 1),
      .parameters = per_row(parameters, rows, tape.parameters),
      .samples = samples,
      .sample_times = per_row(sample_times, rows, samples),
      .state = output(state, rows * tape.dim),
      .time = output(time, rows),
      .status = reinterpret_cast<Status*>(output(status, rows)),
      .steps = output(steps, rows),
      .stopped_by = output(stopped_by, rows),
      .sample_states = output(sample_states, rows * samples * tape.dim),
      .transition = nullptr,
  };
  std::vector<Recordings> recordings;
  {
    const py::gil_scoped_release no_gil;
    const KeepFloatFlags flags;
    recordings = integrate(problem, [&] {
      check_signals();
      const py::gil_scoped_acquire gil;
      on_progress(problem.progress.load());
    });
  }
  py::list records;
  for (std::size_t event = 0; event < events.size(); ++event) {
    std::vector<const Records*> parts;
    for (const Recordings& thread : recordings) parts.push_back(&thread.hits[event]);
    records.append(merge_records(parts, rows));
  }
  const auto higher = [](Status a, Status b) { return std::max(a, b); };
  const Status worst = std::accumulate(problem.status, problem.status + rows, Status::done, higher);
  return py::make_tuple(records, static_cast<int>(worst));
}

}  // namespace

void bind_integrator(py::module_& module) {
  py::enum_<Op> op(module, "Op");
  int number = 0;
  for (const char* name : {"linear", "scaled",  "product", "square", "quotient", "power", "chain",
                           "exp",    "expm1",   "log",     "log1p",  "cbrt",     "sin",   "cos",
                           "tan",    "arcsin",  "arccos",  "arctan", "arctan2",  "sinh",  "cosh",
                           "tanh",   "arcsinh", "arccosh", "arctanh"}) {
    op.value(name, static_cast<Op>(number++));
  }
  py::enum_<Recurrence>(module, "Recurrence")
      .value("tape", Recurrence::tape)
      .value("rotating", Recurrence::rotating);
  py::class_<Tape>(module, "Tape").def(py::init(&make_tape));
  module.def("integrate", run_integrator);
}

}  // namespace apsides
