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
                     const std::vector<std::tuple<int, bool, int>>& rules,
                     const JacobianRows& jacobian, const GuardRows& guards, bool verify_steps,
                     bool reads_time, std::pair<double, double> state_range) {
  Tape tape{.dim = dim,
            .parameters = parameters,
            .slots = slots,
            .values = structs_from<Instruction>(values),
            .series = structs_from<Instruction>(series),
            .power_weights = {},
            .derivatives = std::move(derivatives),
            .events = std::move(events),
            .jacobian = structs_from<JacobianTerm>(jacobian),
            .guards = structs_from<Guard>(guards),
            .verify_steps = verify_steps,
            .reads_time = reads_time};
  Program program{recurrence,        std::move(constants),
                  std::move(tape),   structs_from<EventRule>(rules),
                  state_range.first, state_range.second};
  prepare(program);
  return program;
}

}  // namespace

void bind_program(py::module_& module) {
  py::enum_<Op> op(module, "Op");
  int number = 0;
  for (const char* name : {"linear", "scaled",  "product", "square", "quotient", "power", "chain",
                           "exp",    "expm1",   "log",     "log1p",  "cbrt",     "sin",   "cos",
                           "tan",    "arcsin",  "arccos",  "arctan", "arctan2",  "sinh",  "cosh",
                           "tanh",   "arcsinh", "arccosh", "arctanh"}) {
    op.value(name, static_cast<Op>(number++));
  }
  py::enum_<GuardKind> guard(module, "GuardKind");
  number = 0;
  for (const char* name : {"exponent", "divisor", "factor", "quotient", "offset"})
    guard.value(name, static_cast<GuardKind>(number++));
  py::enum_<Recurrence>(module, "Recurrence")
      .value("tape", Recurrence::tape)
      .value("rotating", Recurrence::rotating)
      .value("nbody", Recurrence::nbody);
  py::class_<Program>(module, "Program")
      .def(py::init(&make_program), py::arg("recurrence"), py::arg("constants"), py::arg("dim"),
           py::arg("parameters"), py::arg("slots"), py::arg("values"), py::arg("series"),
           py::arg("derivatives"), py::arg("events"), py::arg("rules"), py::arg("jacobian"),
           py::arg("guards"), py::arg("verify_steps"), py::arg("reads_time"),
           py::arg("state_range"));
}

}  // namespace apsides
