// An ephemeris as plain data: Chebyshev records in the layout of NAIF's SPK types 2 and 3.
//
// Times are days of TDB from J2000. The records keep the file's km and seconds.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <limits>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

#include "apsides/tracing/tape.hpp"

namespace apsides {

inline constexpr double kJ2000 = 2451545.0, kSecondsInDay = 86400.0, kKmInAu = 149597870.7;
inline constexpr double kLightSpeed = 299792.458 * kSecondsInDay / kKmInAu;
inline constexpr int kMostTerms = 128;

// Records that have no file, and are fitted a block at a time when they are first read.
class FittedRecords {
 public:
  static constexpr std::size_t kBlock = 8;
  using Fit = std::function<std::vector<double>(std::size_t first, std::size_t count)>;

  FittedRecords(std::size_t count, std::size_t stride, Fit fit)
      : count_(count),
        stride_(stride),
        fit_(std::move(fit)),
        data_(new double[count * stride]),
        is_ready_(count / kBlock + 1) {}

  const double* data() const { return data_.get(); }

  void provide(std::size_t record) {
    if (!is_ready_[record / kBlock].load(std::memory_order_acquire)) fill(record / kBlock);
  }

 private:
  [[gnu::noinline]] void fill(std::size_t block) {
    const std::size_t first = block * kBlock, count = std::min(kBlock, count_ - first);
    const std::vector<double> fitted = fit_(first, count);
    if (fitted.size() != count * stride_) throw std::invalid_argument("a fit has the wrong size");
    const std::lock_guard lock(mutex_);
    if (is_ready_[block]) return;  // another thread was first, and may be reading
    std::ranges::copy(fitted, data_.get() + first * stride_);
    is_ready_[block].store(true, std::memory_order_release);
  }

  const std::size_t count_, stride_;
  const Fit fit_;
  const std::unique_ptr<double[]> data_;
  std::vector<std::atomic<bool>> is_ready_;
  std::mutex mutex_;
};

// Records of equal length. Each is its middle and half-length, then `terms` coefficients of x, y
// and z, and in type 3 as many of the velocity.
struct Segment {
  double start, end;       // where it is in force
  double first, interval;  // of its records
  std::size_t count;
  int terms;
  bool has_velocity;
  const double* data;
  std::shared_ptr<FittedRecords> fitted;  // null for a file
  std::string source;

  std::size_t stride() const { return 2 + (has_velocity ? 6 : 3) * terms; }

  // The coefficients. A record that does not hold its own date has been overwritten.
  const double* record(double number) const {
    const auto index = static_cast<std::size_t>(number);
    if (fitted) fitted->provide(index);
    const double* words = data + index * stride();
    const double middle = (first + (number + 0.5) * interval) * kSecondsInDay;
    if (!(std::abs(words[0] - middle) <= interval)) refuse(middle);
    return words + 2;
  }

 private:
  [[noreturn, gnu::noinline]] void refuse(double seconds) const {
    throw std::invalid_argument(source + " is damaged near the Julian date " +
                                std::to_string(std::llround(kJ2000 + seconds / kSecondsInDay)));
  }
};

// One body's motion about another.
class Link final : public RecordSource {
 public:
  static constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

  std::vector<Segment> segments;  // in order, with no overlap
  double cosine = 1, sine = 0;    // of the turn about x from its axes to the ICRF's

  const Segment* segment_at(double t) const {
    const auto next = std::ranges::upper_bound(segments, t, {}, &Segment::start);
    return next != segments.begin() && t <= next[-1].end ? &next[-1] : nullptr;
  }

  // A key counts the segment, from one, in units of 2^32, and then the record.
  double key_at(double date) const override {
    const double t = date - kJ2000;
    const Segment* segment = segment_at(t);
    if (segment == nullptr) return kNone;
    const double record = std::floor((t - segment->first) / segment->interval);
    return static_cast<double>(segment - segments.data() + 1) * 0x1p32 +
           std::clamp(record, 0.0, static_cast<double>(segment->count - 1));
  }

  // Words 0 to 2 give the record's variable, (date - word 0) word 1 + word 2. Then come the
  // coefficients, in au and days: kMostTerms for each of x, y, z, and likewise for the velocity.
  double word(double key, int index) const override {
    const double which = std::floor(key * 0x1p-32), number = key - which * 0x1p32;
    if (!(which >= 1 && which <= static_cast<double>(segments.size()))) return kNone;
    const Segment& segment = segments[static_cast<std::size_t>(which) - 1];
    if (!(number < static_cast<double>(segment.count))) return kNone;
    const double middle = segment.first + (number + 0.5) * segment.interval;
    const double date = middle + kJ2000, scale = 2 / segment.interval;
    if (index < 3) return index == 0 ? date : index == 1 ? scale : (date - kJ2000 - middle) * scale;
    const int axis = (index - 3) / kMostTerms, term = (index - 3) % kMostTerms;
    if (term >= segment.terms || axis >= (segment.has_velocity ? 6 : 3)) return 0;
    return segment.record(number)[axis * segment.terms + term] * (axis < 3 ? 1 : kSecondsInDay) /
           kKmInAu;
  }
};

// One body's motion about any other: links to add, and links to take away.
struct Path {
  std::vector<std::shared_ptr<const Link>> added, removed;
};

}  // namespace apsides
