// Runs a Task: on NumPy's arrays, or as the one handler that XLA calls, with no Python.
#include "dispatch/tasks.hpp"

#include <algorithm>
#include <list>
#include <map>
#include <mutex>
#include <numeric>
#include <string>

#include "bindings/bindings.hpp"
#include "bindings/xla_abi.hpp"

namespace apsides {
namespace {

// A compiled function names its task, and may run at any time. So none is ever withdrawn.
struct Published {
  std::mutex mutex;
  std::map<std::string, const Task*, std::less<>> tasks;
};

Published& published() {
  static auto& all = *new Published;
  return all;
}

void publish(const py::object& task, const std::string& name) {
  const std::lock_guard lock(published().mutex);
  published().tasks[name] = &task.cast<const Task&>();
  task.inc_ref();
}

const Task& task_named(std::string_view name) {
  const std::lock_guard lock(published().mutex);
  const auto found = published().tasks.find(name);
  if (found == published().tasks.end())
    throw std::invalid_argument("this function of apsides.jax was traced in another process");
  return *found->second;
}

// XLA's threads flush subnormal numbers to zero, and the kernels count on IEEE arithmetic.
class DefaultArithmetic {
 public:
  DefaultArithmetic() {
    std::fegetenv(&before_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~DefaultArithmetic() { std::fesetenv(&before_); }

 private:
  std::fenv_t before_;
};

// XLA's buffers as blocks. Those of float32 are worked on in float64 copies.
class Operands {
 public:
  Operands(const xla::Buffers& buffers, bool is_input) {
    for (const xla::Buffer* buffer : std::span(buffers.items, buffers.count)) {
      const std::span shape(buffer->shape, buffer->rank);
      auto* data = static_cast<double*>(buffer->data);
      if (buffer->type == xla::kFloat32) {
        const auto size =
            std::reduce(shape.begin(), shape.end(), std::int64_t{1}, std::multiplies{});
        auto& [narrow, wide] = copies_.emplace_back(static_cast<float*>(buffer->data), size);
        if (is_input) std::copy_n(narrow, size, wide.begin());
        data = wide.data();
      } else if (buffer->type != xla::kFloat64) {
        throw std::invalid_argument("apsides takes float32 or float64");
      }
      blocks.push_back({data, shape});
    }
  }

  void write_back() const {
    for (const auto& [narrow, wide] : copies_) std::ranges::copy(wide, narrow);
  }

  std::vector<Block> blocks;

 private:
  std::list<std::pair<float*, std::vector<double>>> copies_;
};

void* handle_call(xla::Call* call) noexcept {
  if (xla::Extension* extension = call->header.extension;
      extension != nullptr && extension->kind == xla::kMetadataExtension) {
    xla::Metadata& answer = *reinterpret_cast<xla::MetadataRequest*>(extension)->answer;
    answer.version = {{sizeof(xla::Version), nullptr}, xla::kMajorVersion, xla::kMinorVersion};
    answer.traits = 0;
    return nullptr;
  }
  try {
    if (call->attributes.count != 1 || call->attributes.kinds[0] != xla::kStringAttribute)
      throw std::invalid_argument("apsides takes one attribute, the name of a task");
    const auto& name = *static_cast<const xla::Text*>(call->attributes.values[0]);
    const DefaultArithmetic arithmetic;
    const Operands inputs(call->inputs, true), outputs(call->outputs, false);
    task_named({name.data, name.size}).run(inputs.blocks, outputs.blocks, {});
    outputs.write_back();
    return nullptr;
  } catch (const std::exception& error) {
    xla::ErrorRequest request{{sizeof request, nullptr}, error.what(), xla::kInvalidArgument};
    return call->api->make_error(&request);
  }
}

void run_on_numpy(const Task& task, const std::vector<Packed<double>>& inputs,
                  const std::vector<Packed<double>>& outputs) {
  std::list<std::vector<std::int64_t>> shapes;
  const auto blocks_of = [&](const std::vector<Packed<double>>& arrays) {
    std::vector<Block> blocks;
    for (const auto& array : arrays) {
      blocks.push_back({const_cast<double*>(array.data()),
                        shapes.emplace_back(array.shape(), array.shape() + array.ndim())});
    }
    return blocks;
  };
  const std::vector<Block> given = blocks_of(inputs), results = blocks_of(outputs);
  const WithoutGil no_gil;
  const KeepFloatFlags flags;
  task.run(given, results, [&] { no_gil.check_signals(); });
}

}  // namespace

void bind_tasks(py::module_& module) {
  py::class_<Task>(module, "Task")
      .def_static("rows", rows_task)
      .def_static("rates", rates_task, py::keep_alive<0, 1>())
      .def_static("flow", flow_task, py::keep_alive<0, 1>())
      .def_static("transits", transits_task, py::keep_alive<0, 1>())
      .def("run", run_on_numpy, py::arg("inputs").noconvert(), py::arg("outputs").noconvert())
      .def("publish", publish);
  module.def("xla_handler", [] { return py::capsule(reinterpret_cast<void*>(handle_call)); });
}

}  // namespace apsides
