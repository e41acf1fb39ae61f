#include "dispatch/tasks.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "dispatch/integrator.hpp"
#include "dispatch/rows.hpp"

namespace apsides {
namespace {

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

void require_fit(bool fits) {
  if (!fits) throw std::invalid_argument("the arrays do not fit the task");
}

std::ptrdiff_t width_of(const Block& block) {
  require_fit(!block.shape.empty());
  return block.shape.back();
}

std::ptrdiff_t rows_of(const Block& block) {
  require_fit(!block.shape.empty());
  return std::accumulate(block.shape.begin(), block.shape.end() - 1, std::ptrdiff_t{1},
                         std::multiplies{});
}

bool is_sorted_grid(const double* times, std::ptrdiff_t count) {
  return std::all_of(times, times + count, [](double t) { return std::isfinite(t); }) &&
         (std::is_sorted(times, times + count) ||
          std::is_sorted(times, times + count, std::greater{}));
}

template <class Visit>
void for_each_record(const Records& records, std::ptrdiff_t width, Visit visit) {
  for (const auto& block : records.blocks) {
    for (const double* record = block.begin; record != block.end; record += 1 + width)
      visit(static_cast<std::ptrdiff_t>(record[0]), record + 1);
  }
}

// One call of the integrator on packed rows, with room for what no caller wants.
class Flights {
 public:
  Flights(const Program& program, Blocks inputs, Blocks outputs)
      : program_(program), dim(program.tape.dim), columns(program.columns) {
    require_fit(inputs.size() == 1 && outputs.size() == (columns > 0 ? 2 : 1));
    given_ = inputs[0].data;
    rows = rows_of(inputs[0]), width_ = width_of(inputs[0]);
    times_at_ = dim + program.tape.parameters;
    samples = width_ - times_at_ - 2;
    require_fit(samples >= 0 && rows_of(outputs[0]) == rows && rows_of(outputs.back()) == rows &&
                (columns == 0 || width_of(outputs[1]) == width_of(outputs[0]) * columns));
  }

  // The sample arrays may be null if there are no samples.
  std::vector<Recordings> fly(double tolerance, double max_steps, double* sample_states,
                              double* sample_sensitivities, const Poll& poll) {
    ends.resize(rows * dim), sensitivities.resize(rows * dim * columns), status.resize(rows);
    std::vector<double> time(rows), grid(rows * samples);
    for (std::ptrdiff_t row = 0; row < rows; ++row) {
      const double *own = given_ + row * width_, *times = own + times_at_ + 2;
      std::copy_n(own, dim, &ends[row * dim]);
      const bool is_valid = is_sorted_grid(times, samples);
      time[row] = is_valid ? own[times_at_] : kMissing;
      if (is_valid) std::copy_n(times, samples, grid.begin() + row * samples);
    }
    std::vector<std::int64_t> steps(rows);
    std::vector<std::int32_t> stopped_by(rows);
    std::vector<std::int8_t> remarks(rows);
    double unused = 0;
    const Problem problem{
        .program = program_,
        .tolerance = tolerance,
        .max_steps = max_steps,
        .dense = is_dense,
        .may_stall = std::isinf(max_steps),
        .rows = static_cast<std::size_t>(rows),
        .start_time = {given_ + times_at_ + 1, width_},
        .parameters = {given_ + dim, width_},
        .samples = samples,
        .sample_times = {grid.data(), samples},
        .state = ends.data(),
        .time = time.data(),
        .status = status.data(),
        .steps = steps.data(),
        .stopped_by = stopped_by.data(),
        .remarks = remarks.data(),
        .sample_states = samples > 0 ? sample_states : &unused,
        .transition = nullptr,
        .sensitivity = columns > 0 ? sensitivities.data() : nullptr,
        .sample_sensitivities = columns == 0  ? nullptr
                                : samples > 0 ? sample_sensitivities
                                              : &unused,
    };
    return integrate(problem, poll);
  }

  double start_time(std::ptrdiff_t row) const { return given_[row * width_ + times_at_ + 1]; }

 private:
  const Program& program_;
  const double* given_;
  std::ptrdiff_t width_, times_at_;

 public:
  const std::ptrdiff_t dim, columns;
  std::ptrdiff_t rows, samples;
  std::vector<double> ends, sensitivities;
  std::vector<Status> status;
  bool is_dense = false;
};

}  // namespace

Task rows_task(std::string_view name) {
  return {[name = find_row_kernel(name).name](Blocks inputs, Blocks outputs, const Poll& poll) {
    require_fit(!outputs.empty() && !outputs[0].shape.empty());
    const Extents shape(outputs[0].shape.begin(), outputs[0].shape.end() - 1);
    std::vector<StridedArray> arrays;
    for (const Blocks blocks : {inputs, outputs}) {
      for (const Block& block : blocks) {
        const Extents own(block.shape.begin(), block.shape.end());
        Extents strides(own.size(), sizeof(double));
        for (std::size_t axis = own.size(); axis > 1; --axis)
          strides[axis - 2] = strides[axis - 1] * own[axis - 1];
        arrays.push_back({reinterpret_cast<char*>(block.data), own, std::move(strides)});
      }
    }
    run_arrays(find_row_kernel(name), shape, arrays, poll);
  }};
}

Task rates_task(const Program& program) {
  return {[&program](Blocks inputs, Blocks outputs, const Poll& poll) {
    Flights flights(program, inputs, outputs);
    const std::ptrdiff_t dim = flights.dim;
    require_fit(flights.samples == 0 && flights.columns == 0 && width_of(outputs[0]) == dim);
    double* rates = outputs[0].data;
    std::fill_n(rates, flights.rows * dim, kMissing);
    flights.is_dense = true;
    // A step of no length leads off a switch, and the rate is that of the step after it.
    const double steps = program.tape.switches.empty() ? 1 : 4;
    for (const Recordings& thread : flights.fly(1e-3, steps, nullptr, nullptr, poll)) {
      for_each_record(thread.steps, step_record_width(dim), [&](auto row, const double* step) {
        const double t0 = flights.start_time(row), since = (step[0] - t0) + step[1];
        if (std::abs(since) > 1e-13 * std::abs(step[2]) + 1e-15 * std::abs(t0)) return;
        for (std::ptrdiff_t i = 0; i < dim; ++i)
          rates[row * dim + i] = step[3 + 2 * dim + i] / step[2];
      });
    }
  }};
}

Task flow_task(const Program& program, double tolerance, double max_steps) {
  return {[=, &program](Blocks inputs, Blocks outputs, const Poll& poll) {
    Flights flights(program, inputs, outputs);
    const std::ptrdiff_t dim = flights.dim, size = dim * flights.columns;
    require_fit(width_of(outputs[0]) == std::max<std::ptrdiff_t>(flights.samples, 1) * dim);
    double *states = outputs[0].data, *sensitivities = outputs.back().data;
    flights.fly(tolerance, max_steps, states, sensitivities, poll);
    for (std::ptrdiff_t row = 0; flights.samples == 0 && row < flights.rows; ++row) {
      const double spoiler = flights.status[row] == Status::done ? 1.0 : kMissing;
      for (auto i = row * dim; i < (row + 1) * dim; ++i) states[i] = spoiler * flights.ends[i];
      for (auto i = row * size; i < (row + 1) * size; ++i)
        sensitivities[i] = spoiler * flights.sensitivities[i];
    }
  }};
}

Task transits_task(const Program& program, double tolerance, double max_steps,
                   std::array<double, 3> observer) {
  return {[=, &program](Blocks inputs, Blocks outputs, const Poll& poll) {
    Flights flights(program, inputs, outputs);
    const std::ptrdiff_t dim = flights.dim, columns = flights.columns, planets = dim / 6 - 1;
    const std::ptrdiff_t width = width_of(outputs[0]), hit_width = (1 + dim) * (1 + columns);
    require_fit(flights.samples == 0 && planets > 0 && std::ssize(program.events) >= planets &&
                width % planets == 0);
    double *times = outputs[0].data, *sensitivities = outputs.back().data;
    std::fill_n(times, flights.rows * width, kMissing);
    const std::vector<Recordings> recordings =
        flights.fly(tolerance, max_steps, nullptr, nullptr, poll);
    // A place that rightly stays empty depends on nothing, so masking it leaves gradients finite.
    for (std::ptrdiff_t row = 0, size = width * columns; row < flights.rows; ++row) {
      std::fill_n(sensitivities + row * size, size,
                  flights.status[row] == Status::done ? 0 : kMissing);
    }
    std::vector<std::ptrdiff_t> found(flights.rows * planets, 0);
    for (const Recordings& thread : recordings) {
      for (std::ptrdiff_t planet = 0, count = width / planets; planet < planets; ++planet) {
        for_each_record(thread.hits[planet], hit_width, [&](auto row, const double* hit) {
          const double *star = hit + 1, *body = star + 6 * (planet + 1);
          double towards = 0;
          for (int i = 0; i < 3; ++i) towards += (body[i] - star[i]) * observer[i];
          const std::ptrdiff_t series = row * planets + planet;
          if (!(towards > 0) || found[series] == count) return;
          const std::ptrdiff_t place = series * count + found[series]++;
          times[place] = hit[0];
          std::copy_n(hit + hit_width - columns, columns, sensitivities + place * columns);
        });
      }
    }
  }};
}

}  // namespace apsides
