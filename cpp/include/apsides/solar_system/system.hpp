// The forces on a small body, and the calls that fly one, as plain data. The units are au and days.
#pragma once

#include <array>
#include <cstdint>

#include "apsides/integrator/problem.hpp"
#include "apsides/solar_system/ephemeris.hpp"

namespace apsides {

struct Perturber {
  Path path;  // from the barycentre, or from the Sun
  bool is_about_sun;
  double gm, radius;
};

// The Sun, the Earth and the Moon come first, then the other planets, then the minor bodies.
inline constexpr int kSun = 0, kEarth = 1, kMoon = 2;

// What a start is, besides the number of the perturber that it is itself.
inline constexpr int kOrdinary = -1, kOutOfSpan = -2, kInside = -3, kLost = -4, kInfinite = -5;
inline constexpr int kEarthAndMoon = -6;

struct Flattening {
  double radius;
  std::vector<double> j;  // J2, J3, ...
};

struct SolarSystem {
  std::vector<Perturber> perturbers;
  int planets, relativistic;  // how many of the first perturbers are such
  double start, end;          // the span that they all cover, from J2000
  Flattening sun, earth;
  std::array<double, 3> sun_pole;
  double obliquity, precession;  // of the Earth's pole, in radians and radians a day

  Path center;          // of the states given and wanted, from the barycentre
  double cosine, sine;  // of the turn about x from their axes to the ICRF's

  // A1, A2, A3, ALN, NK, NM, NN, R0 and DT: the place of each in a row's parameters, or else -1
  // and its value.
  std::array<int, 9> places;
  std::array<double, 9> values;
  int parameters;
};

// Bodies that each start at a date of their own.
struct Starts {
  const SolarSystem& system;
  std::size_t rows;
  const double *state, *date, *parameters;

  mutable std::atomic<std::size_t> finished{0};
};

// What ended a body's flight early, if anything did: the perturber struck or one of the constants
// above, and the date. One is for each way in time, backward first.
struct Fate {
  double cause, date;
};

// The states at rising dates. With an observer's barycentric position at each, they are the
// barycentric states from which the light set out.
struct Visits {
  std::ptrdiff_t count;
  PerRow dates, observers;
  double* states;
  Fate* fates;
};

// Each least distance from a body between two dates.
struct Approaches {
  Path body;
  int perturber;  // that body's number, or -1
  double start, end, within;
  Fate* fates;
};

struct Approach {
  double row, date, distance, speed, is_impact;
};

}  // namespace apsides
