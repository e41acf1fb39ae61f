// An ephemeris and the forces on a small body, from what Python has read; and the calls on them.
#include "dispatch/solar_system.hpp"

#include "bindings/bindings.hpp"
#include "dispatch/targets.hpp"

namespace apsides {
namespace {

using Doubles = Packed<double>;
using Links = std::vector<std::shared_ptr<const Link>>;
using PathRow = std::pair<Links, Links>;
// Its span, its first record's start, their length and count, terms, type 3, records and file.
using SegmentRow =
    std::tuple<double, double, double, double, std::size_t, int, bool, py::object, std::string>;

void check(bool holds, const char* what) {
  if (!holds) throw py::value_error(std::string(what) + " do not fit");
}

Path path_from(const PathRow& row) {
  check(!std::ranges::count(row.first, nullptr) && !std::ranges::count(row.second, nullptr),
        "the links");
  return {row.first, row.second};
}

// Any thread may be the first to need a record. The link keeps `fit` alive.
FittedRecords::Fit calling(py::handle fit) {
  return [fit](std::size_t first, std::size_t count) {
    std::vector<double> records;
    surviving_exit([&] {
      const py::gil_scoped_acquire gil;
      const auto fitted = fit(first, count).cast<Doubles>();
      records.assign(fitted.data(), fitted.data() + fitted.size());
    });
    return records;
  };
}

std::shared_ptr<Link> make_link(const std::vector<SegmentRow>& rows, double tilt) {
  auto link = std::shared_ptr<Link>(new Link, [kept = rows](Link* old) { delete old; });
  link->cosine = std::cos(tilt), link->sine = std::sin(tilt);
  for (const auto& [start, end, first, interval, count, terms, velocity, records, source] : rows) {
    Segment segment{start, end, first, interval, count, terms, velocity, nullptr, nullptr, source};
    check(start <= end && interval > 0 && std::isfinite(first + interval) && count > 0 &&
              count < 1ull << 32 && terms > 0 && terms <= kMostTerms &&
              (link->segments.empty() || link->segments.back().end <= start),
          "the segments");
    if (py::isinstance<py::array>(records)) {
      check(py::isinstance<Doubles>(records) &&
                records.cast<py::array>().size() ==
                    static_cast<py::ssize_t>(count * segment.stride()),
            "the records");
      segment.data = static_cast<const double*>(records.cast<py::array>().data());
    } else {
      segment.fitted = std::make_shared<FittedRecords>(count, segment.stride(), calling(records));
      segment.data = segment.fitted->data();
    }
    link->segments.push_back(std::move(segment));
  }
  return link;
}

py::tuple path_states(const PathRow& row, double tilt, const Doubles& dates) {
  const Path path = path_from(row);
  Doubles states({dates.size(), py::ssize_t{6}});
  const double* in = dates.data();
  double* out = states.mutable_data();
  const double cosine = std::cos(tilt), sine = std::sin(tilt);
  std::atomic<bool> are_finite = true;
  in_stretches(dates.size(), [&](std::size_t first, std::size_t count) {
    if (!kernels<SolarSystemKernels>().states(path, cosine, sine, in + first, count,
                                              out + 6 * first))
      are_finite = false;
  });
  return py::make_tuple(states, are_finite.load());
}

using FlatteningRow = std::pair<double, std::vector<double>>;

std::shared_ptr<SolarSystem> make_system(
    const std::vector<std::tuple<PathRow, bool, double, double>>& perturbers, int planets,
    int relativistic, std::pair<double, double> span, const FlatteningRow& sun,
    const FlatteningRow& earth, std::array<double, 3> sun_pole, double obliquity, double precession,
    const PathRow& center, double tilt, std::array<int, 9> places, std::array<double, 9> values) {
  const int parameters = std::ranges::max(places) + 1;
  auto system = std::make_shared<SolarSystem>(SolarSystem{{},
                                                          planets,
                                                          relativistic,
                                                          span.first - kJ2000,
                                                          span.second - kJ2000,
                                                          {sun.first, sun.second},
                                                          {earth.first, earth.second},
                                                          sun_pole,
                                                          obliquity,
                                                          precession,
                                                          path_from(center),
                                                          std::cos(tilt),
                                                          std::sin(tilt),
                                                          places,
                                                          values,
                                                          parameters});
  for (const auto& [path, is_about_sun, gm, radius] : perturbers)
    system->perturbers.push_back({path_from(path), is_about_sun, gm, radius});
  check(planets > kMoon && planets <= std::ssize(perturbers) && relativistic >= 0 &&
            relativistic <= planets && !system->perturbers[kSun].is_about_sun &&
            span.first <= span.second && parameters >= 0 && parameters <= 9,
        "the perturbers");
  return system;
}

Program program_of(const std::shared_ptr<const SolarSystem>& system) {
  Program program{};
  program.tape.dim = 6;
  program.tape.parameters = system->parameters + 2;
  program.method = [system](const Problem& problem, Worker& worker) {
    kernels<SolarSystemKernels>().integrate(*system, problem, worker);
  };
  return program;
}

Starts starts_from(const SolarSystem& system, const Doubles& state, const Doubles& date,
                   const Doubles& parameters) {
  check(state.size() == 6 * date.size() && parameters.size() == system.parameters * date.size(),
        "the starts");
  return {system, static_cast<std::size_t>(date.size()), state.data(), date.data(),
          parameters.data()};
}

Doubles identities(const SolarSystem& system, const Doubles& state, const Doubles& date,
                   const Doubles& parameters) {
  const Starts starts = starts_from(system, state, date, parameters);
  Doubles result(date.size());
  double* out = result.mutable_data();
  in_stretches(date.size(), [&](std::size_t first, std::size_t count) {
    kernels<SolarSystemKernels>().identify(starts, first, count, out);
  });
  return result;
}

void fly_starts(const Starts& starts, const py::object& on_poll,
                const std::function<void(Worker&)>& body) {
  const WithoutGil no_gil;
  const KeepFloatFlags flags;
  share_rows(starts.rows, body,
             [&] { no_gil.call(on_poll, "n", static_cast<Py_ssize_t>(starts.finished.load())); });
}

py::tuple visited(const SolarSystem& system, const Doubles& state, const Doubles& date,
                  const Doubles& parameters, const Doubles& dates,
                  const std::optional<Doubles>& observers, const py::object& on_poll) {
  const Starts starts = starts_from(system, state, date, parameters);
  check(dates.ndim() == 2, "the dates");
  const py::ssize_t rows = date.size(), count = dates.shape(1);
  Doubles states({rows, count, py::ssize_t{6}}), fates(Extents{rows, 2, 2});
  std::fill_n(states.mutable_data(), states.size(), Link::kNone);
  const Visits visits{count, per_row(dates, rows, count),
                      observers ? per_row(*observers, rows, 3 * count) : PerRow{},
                      states.mutable_data(), reinterpret_cast<Fate*>(fates.mutable_data())};
  fly_starts(starts, on_poll,
             [&](Worker& worker) { kernels<SolarSystemKernels>().visit(starts, visits, worker); });
  return py::make_tuple(states, fates);
}

py::tuple approached(const SolarSystem& system, const Doubles& state, const Doubles& date,
                     const Doubles& parameters, const PathRow& body, int perturber, double start,
                     double end, double within, const py::object& on_poll) {
  const Starts starts = starts_from(system, state, date, parameters);
  Doubles fates(Extents{date.size(), 2, 2});
  const Approaches asked{path_from(body), perturber,
                         start,           end,
                         within,          reinterpret_cast<Fate*>(fates.mutable_data())};
  std::vector<Approach> all;
  std::mutex mutex;
  fly_starts(starts, on_poll, [&](Worker& worker) {
    std::vector<Approach> mine;
    kernels<SolarSystemKernels>().approach(starts, asked, worker, mine);
    const std::lock_guard lock(mutex);
    all.insert(all.end(), mine.begin(), mine.end());
  });
  Doubles found(Extents{std::ssize(all), 5});
  std::ranges::copy(all, reinterpret_cast<Approach*>(found.mutable_data()));
  return py::make_tuple(found, fates);
}

}  // namespace

void bind_solar_system(py::module_& module) {
  module.attr("MOST_TERMS") = kMostTerms;
  py::class_<Link, RecordSource, std::shared_ptr<Link>>(module, "Link").def(py::init(&make_link));
  module.def("path_states", path_states);
  py::class_<SolarSystem, std::shared_ptr<SolarSystem>>(module, "SolarSystem")
      .def(py::init(&make_system), py::arg("perturbers"), py::arg("planets"),
           py::arg("relativistic"), py::arg("span"), py::arg("sun"), py::arg("earth"),
           py::arg("sun_pole"), py::arg("obliquity"), py::arg("precession"), py::arg("center"),
           py::arg("tilt"), py::arg("places"), py::arg("values"))
      .def("program", program_of)
      .def("identities", identities)
      .def("visit", visited)
      .def("approach", approached);
}

}  // namespace apsides
