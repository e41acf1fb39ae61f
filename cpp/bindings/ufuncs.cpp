// Registers a row kernel as a NumPy ufunc of float64.
#include <algorithm>
#include <list>
#include <string>
#include <utility>
#include <vector>

#include "bindings/bindings.hpp"
#include "dispatch/rows.hpp"

namespace apsides {
namespace {

constexpr int kMostOperands = 11;

// NumPy keeps pointers into this for as long as the ufunc lives.
struct UfuncRecord {
  std::string name, doc;
  std::vector<char> types;
  PyUFuncGenericFunction loop;
  void* loop_data;
  vectorcallfunc numpys_call;
  py::object door;  // takes the ufunc, its arguments and its keywords
};

UfuncRecord& record_of(PyObject* ufunc) {
  return *static_cast<UfuncRecord*>(reinterpret_cast<PyUFuncObject*>(ufunc)->data[0]);
}

// In reduce and accumulate, each row reads what the row before it wrote.
bool rows_depend_on_each_other(const RowKernel& kernel, char** data, const npy_intp* strides) {
  const int out = kernel.inputs;
  return strides[out] == 0 || data[0] + strides[0] == data[out];
}

// NumPy makes no copy where an output trails its input, since rows in order read before they write.
bool rows_must_keep_order(const RowKernel& kernel, char** data, std::ptrdiff_t rows,
                          const npy_intp* strides) {
  const auto span = [&](int i) {
    return std::minmax({data[i], data[i] + (rows - 1) * strides[i]});
  };
  for (int in = 0; in < kernel.inputs; ++in) {
    for (int out = kernel.inputs; out < kernel.inputs + kernel.outputs; ++out) {
      const bool in_place = data[in] == data[out] && strides[in] == strides[out];
      if (!in_place && span(in).first <= span(out).second && span(out).first <= span(in).second)
        return true;
    }
  }
  return false;
}

bool run_ufunc_rows(const RowKernel& kernel, char** data, std::ptrdiff_t rows,
                    const npy_intp* strides) {
  const auto operands = static_cast<std::size_t>(kernel.inputs + kernel.outputs);
  std::ptrdiff_t at_once = rows_depend_on_each_other(kernel, data, strides) ? 1 : rows;
  if (at_once > kRowsOnOneThread && rows_must_keep_order(kernel, data, rows, strides)) {
    at_once = kRowsOnOneThread;
  }
  const KeepFloatFlags flags;
  bool invalid = false;
  for (std::ptrdiff_t row = 0; row < rows; row += at_once) {
    StridedColumn columns[kMostOperands];
    for (std::size_t i = 0; i < operands; ++i)
      columns[i] = {data[i] + row * strides[i], &strides[i]};
    const std::ptrdiff_t count = std::min(at_once, rows - row);
    invalid |= run_rows(kernel, {&count, 1}, {columns, operands}).any();
  }
  return invalid;
}

void loop(char** data, const npy_intp* rows, const npy_intp* strides, void* record) {
  try {
    const RowKernel& kernel = find_row_kernel(static_cast<UfuncRecord*>(record)->name);
    if (run_ufunc_rows(kernel, data, *rows, strides)) std::feraiseexcept(FE_INVALID);
  } catch (const std::bad_alloc&) {
    const py::gil_scoped_acquire gil;
    PyErr_NoMemory();
  }
}

PyObject* numpy_scalar(double value) {
  PyObject* scalar = PyArrayScalar_New(Double);
  if (scalar != nullptr) PyArrayScalar_ASSIGN(scalar, Double, value);
  return scalar;
}

bool is_float(PyObject* x) { return PyFloat_CheckExact(x) || Py_IS_TYPE(x, &PyDoubleArrType_Type); }

// What can hold no unit or mask, and NumPy casts to float64 by itself.
bool is_plain(PyObject* x) {
  if (PyArray_CheckExact(x)) return PyArray_TYPE(reinterpret_cast<PyArrayObject*>(x)) <= NPY_DOUBLE;
  if (PyLong_CheckExact(x)) {
    int overflow = 0;
    PyLong_AsLongLongAndOverflow(x, &overflow);
    return overflow == 0;
  }
  return is_float(x) || Py_IS_TYPE(x, &PyFloatArrType_Type) || Py_IS_TYPE(x, &PyLongArrType_Type);
}

bool is_plain_or_flat_list(PyObject* x) {
  if (!PyList_CheckExact(x) && !PyTuple_CheckExact(x)) return is_plain(x);
  PyObject** items = PySequence_Fast_ITEMS(x);
  return std::all_of(items, items + PySequence_Fast_GET_SIZE(x), is_plain);
}

PyObject* call_door(PyObject* ufunc, PyObject* const* arguments, std::size_t count,
                    PyObject* keywords) {
  PyObject* bound = PyMethod_New(record_of(ufunc).door.ptr(), ufunc);
  if (bound == nullptr) return nullptr;
  PyObject* result = PyObject_Vectorcall(bound, arguments, count, keywords);
  Py_DECREF(bound);
  return result;
}

// A call on plain floats skips NumPy's arrays, which would be most of its cost. One on plain
// arrays, and any bad row, is NumPy's own. Anything else may hold a unit or a mask, and goes to the
// door.
PyObject* call(PyObject* ufunc, PyObject* const* arguments, std::size_t count, PyObject* keywords) {
  const UfuncRecord& record = record_of(ufunc);
  const RowKernel& kernel = find_row_kernel(record.name);
  const Py_ssize_t given = PyVectorcall_NARGS(count);
  if (keywords != nullptr || given != kernel.inputs ||
      !std::all_of(arguments, arguments + kernel.inputs, is_float)) {
    const bool is_numpys = given < kernel.inputs ||
                           std::all_of(arguments, arguments + kernel.inputs, is_plain_or_flat_list);
    return (is_numpys ? record.numpys_call : call_door)(ufunc, arguments, count, keywords);
  }
  double values[kMostOperands];
  std::transform(arguments, arguments + kernel.inputs, values, PyFloat_AsDouble);
  if (const KeepFloatFlags flags; run_row(kernel, values).any()) {
    return record.numpys_call(ufunc, arguments, count, keywords);
  }
  const double* results = values + kernel.inputs;
  if (kernel.outputs == 1) return numpy_scalar(results[0]);
  PyObject* tuple = PyTuple_New(kernel.outputs);
  for (int i = 0; tuple != nullptr && i < kernel.outputs; ++i) {
    PyObject* scalar = numpy_scalar(results[i]);
    if (scalar == nullptr || PyTuple_SetItem(tuple, i, scalar) < 0) Py_CLEAR(tuple);
  }
  return tuple;
}

// How the door hands on what it has passed. The last of `values` are those of the `keywords`.
py::object call_past_door(const py::object& ufunc, const py::tuple& values,
                          const py::tuple& keywords) {
  if (!Py_IS_TYPE(ufunc.ptr(), &PyUFunc_Type) ||
      reinterpret_cast<PyUFuncObject*>(ufunc.ptr())->vectorcall != call ||
      keywords.size() > values.size()) {
    throw py::type_error("call_past_door takes a ufunc of apsides, and a value for each keyword");
  }
  PyObject* result = record_of(ufunc.ptr())
                         .numpys_call(ufunc.ptr(), PySequence_Fast_ITEMS(values.ptr()),
                                      values.size() - keywords.size(),
                                      keywords.empty() ? nullptr : keywords.ptr());
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

py::object make_ufunc(const std::string& name, const std::string& doc, const py::object& door) {
  const RowKernel& kernel = find_row_kernel(name);
  const int operands = kernel.inputs + kernel.outputs;
  if (operands > kMostOperands) throw py::value_error(name + " has too many columns for a ufunc");
  static auto& records = *new std::list<UfuncRecord>;
  auto& record = records.emplace_back(
      UfuncRecord{name, doc, std::vector<char>(operands, NPY_DOUBLE), loop, {}, {}, door});
  record.loop_data = &record;
  PyObject* ufunc = PyUFunc_FromFuncAndData(&record.loop, &record.loop_data, record.types.data(), 1,
                                            kernel.inputs, kernel.outputs, PyUFunc_None,
                                            record.name.c_str(), record.doc.c_str(), 0);
  if (ufunc == nullptr) throw py::error_already_set();
  record.numpys_call = std::exchange(reinterpret_cast<PyUFuncObject*>(ufunc)->vectorcall, call);
  return py::reinterpret_steal<py::object>(ufunc);
}

}  // namespace

void bind_ufuncs(py::module_& module) {
  if (_import_array() < 0 || _import_umath() < 0) throw py::error_already_set();
  module.def("make_ufunc", make_ufunc);
  module.def("call_past_door", call_past_door);
}

}  // namespace apsides
