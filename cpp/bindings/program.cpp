// A model and its events, from the lists that Python's tracer makes.
#include <tuple>

#include "bindings/bindings.hpp"
#include "dispatch/integrator.hpp"

namespace apsides {
namespace {

using InstructionRows = std::vector<std::tuple<Op, int, int, int, int, double>>;
using GuardRows = std::vector<std::tuple<GuardKind, int, int, double>>;
using JacobianRows = std::vector<std::tuple<int, int, int, bool, double>>;

template <class Struct, class Rows>
std::vector<Struct> structs_from(const Rows& rows) {
  std::vector<Struct> result;
  for (const auto& row : rows) {
    result.push_back(std::apply([](auto... fields) { return Struct{fields...}; }, row));
  }
  return result;
}

Program make_program(Recurrence recurrence, std::vector<double> constants, int dim, int parameters,
                     int slots, const InstructionRows& values, const InstructionRows& series,
                     std::vector<int> derivatives, std::vector<int> events,
                     const std::vector<std::tuple<int, double, int, int>>& rules,
                     const JacobianRows& jacobian, const GuardRows& guards, bool verify_steps,
                     bool reads_time, std::pair<double, double> state_range,
                     const JacobianRows& gradients, const py::bytes& tables,
                     const std::vector<const Program*>& actions, int columns,
                     const Program* surfaces,
                     std::vector<std::shared_ptr<const RecordSource>> sources) {
  const std::string_view bytes = tables;
  std::vector<double> numbers(bytes.size() / sizeof(double));
  std::copy_n(bytes.data(), numbers.size() * sizeof(double),
              reinterpret_cast<char*>(numbers.data()));
  Tape tape{.dim = dim,
            .parameters = parameters,
            .slots = slots,
            .values = structs_from<Instruction>(values),
            .series = structs_from<Instruction>(series),
            .derivatives = std::move(derivatives),
            .events = std::move(events),
            .jacobian = structs_from<JacobianTerm>(jacobian),
            .gradients = structs_from<JacobianTerm>(gradients),
            .tables = std::move(numbers),
            .sources = std::move(sources),
            .guards = structs_from<Guard>(guards),
            .verify_steps = verify_steps,
            .reads_time = reads_time};
  Program program{recurrence,
                  std::move(constants),
                  std::move(tape),
                  structs_from<EventRule>(rules),
                  state_range.first,
                  state_range.second,
                  {},
                  columns,
                  {}};
  for (const Program* action : actions) {
    if (action == nullptr) throw py::value_error("an action is None");
    program.actions.push_back(action->tape);
  }
  if (surfaces) program.surfaces = surfaces->tape;
  prepare(program);
  return program;
}

}  // namespace

void bind_program(py::module_& module) {
  py::enum_<Op> op(module, "Op");
  int number = 0;
  for (const char* name : {"linear",
                           "scaled",
                           "product",
                           "square",
                           "quotient",
                           "power",
                           "select",
                           "chain",
                           "cell",
                           "lookup",
                           "word",
                           "exp",
                           "expm1",
                           "log",
                           "log1p",
                           "cbrt",
                           "sin",
                           "cos",
                           "tan",
                           "arcsin",
                           "arccos",
                           "arctan",
                           "arctan2",
                           "sinh",
                           "cosh",
                           "tanh",
                           "arcsinh",
                           "arccosh",
                           "arctanh",
                           "eccentric_anomaly",
                           "hyperbolic_anomaly"}) {
    op.value(name, static_cast<Op>(number++));
  }
  py::enum_<GuardKind> guard(module, "GuardKind");
  number = 0;
  for (const char* name : {"exponent", "divisor", "root", "factor", "quotient", "offset"})
    guard.value(name, static_cast<GuardKind>(number++));
  py::enum_<Recurrence>(module, "Recurrence")
      .value("tape", Recurrence::tape)
      .value("rotating", Recurrence::rotating)
      .value("nbody", Recurrence::nbody)
      .value("own_masses", Recurrence::own_masses);
  py::class_<RecordSource, std::shared_ptr<RecordSource>>(module, "RecordSource");
  py::class_<Program>(module, "Program")
      .def(py::init(&make_program), py::arg("recurrence"), py::arg("constants"), py::arg("dim"),
           py::arg("parameters"), py::arg("slots"), py::arg("values"), py::arg("series"),
           py::arg("derivatives"), py::arg("events"), py::arg("rules"), py::arg("jacobian"),
           py::arg("guards"), py::arg("verify_steps"), py::arg("reads_time"),
           py::arg("state_range"), py::arg("gradients"), py::arg("tables"), py::arg("actions"),
           py::arg("columns"), py::arg("surfaces"), py::arg("sources") = py::tuple());
}

}  // namespace apsides
