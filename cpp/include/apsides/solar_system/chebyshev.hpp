// A body's state from its Chebyshev records, with a date in each lane. Outside them it is NaN.
#pragma once

#include "apsides/simd/state.hpp"
#include "apsides/solar_system/ephemeris.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
APSIDES_INLINE Vec3<V> turned_about_x(const Vec3<V>& a, double cosine, double sine) {
  if (sine == 0) return a;
  return {a.x, mul_add(cosine, a.y, -sine * a.z), mul_add(cosine, a.z, sine * a.y)};
}
template <class V>
APSIDES_INLINE State<V> turned_about_x(const State<V>& s, double cosine, double sine) {
  return {turned_about_x(s.r, cosine, sine), turned_about_x(s.v, cosine, sine)};
}

// The series and, if wanted, its slope by x, by Clenshaw's recurrence. word(i) gives the lanes'
// ith coefficients.
template <bool with_slope, class V, class Word>
APSIDES_INLINE State<V> clenshaw(const V& x, int first, int terms, Word word) {
  const auto coefficient = [&](int k) APSIDES_INLINE_LAMBDA {
    return Vec3<V>{word(first + k), word(first + terms + k), word(first + 2 * terms + k)};
  };
  const V twice = x + x;
  Vec3<V> sum = filled<V>(0), older = sum, slope = sum, older_slope = sum;
  for (int k = terms - 1; k >= 1; --k) {
    const Vec3<V> c = coefficient(k);
    older = std::exchange(sum, mul_add(twice, sum, c - older));
    if constexpr (with_slope) {  // the slope of T(k) is k U(k - 1)
      older_slope = std::exchange(slope, mul_add(twice, slope, V(k) * c - older_slope));
    }
  }
  return {coefficient(0) + mul_add(x, sum, filled<V>(0) - older), slope};
}

template <bool with_velocity, class V>
APSIDES_INLINE State<V> segment_state(const Segment& segment, const V& t, const V& offset) {
  const V since = t - segment.first;
  const double rate = 1 / segment.interval;
  const V number = max(min(round_to_whole(mul_add(since + offset, rate, -0.5)),
                           static_cast<double>(segment.count - 1)),
                       0.0);
  const V x = (mul_add(number + 0.5, -segment.interval, since) + offset) * (2 * rate);
  const auto evaluate = [&](auto word) APSIDES_INLINE_LAMBDA {
    State<V> s = clenshaw<with_velocity>(x, 0, segment.terms, word);
    s.v = V(2 * rate / kKmInAu) * s.v;
    if (with_velocity && segment.has_velocity) {
      s.v =
          V(kSecondsInDay / kKmInAu) * clenshaw<false>(x, 3 * segment.terms, segment.terms, word).r;
    }
    return State<V>{s.r / filled<V>(kKmInAu), s.v};
  };
  if (all(number == number.lane(0))) {
    const double* record = segment.record(number.lane(0));
    return evaluate([record](int i) APSIDES_INLINE_LAMBDA { return V(record[i]); });
  }
  const double* records[V::size];
  for (int lane = 0; lane < V::size; ++lane) records[lane] = segment.record(number.lane(lane));
  return evaluate([&](int i) APSIDES_INLINE_LAMBDA {
    return [&]<int... L>(std::integer_sequence<int, L...>) APSIDES_INLINE_LAMBDA {
      return V::wrap(typename V::Raw{records[L][i]...});
    }(std::make_integer_sequence<int, V::size>{});
  });
}

// At t + offset. The two parts keep the digits that one date would lose.
template <bool with_velocity, class V>
[[gnu::noinline]] State<V> link_state(const Link& link, const V& t, const V& offset) {
  const V when = t + offset;
  State<V> result{filled<V>(kNaN), filled<V>(kNaN)};
  for (std::uint64_t pending = lane_bits(when == when); pending != 0;) {
    const int lane = __builtin_ctzll(pending);
    pending &= pending - 1;
    const Segment* segment = link.segment_at(when.lane(lane));
    if (segment == nullptr) continue;
    const double next = segment == &link.segments.back() ? kInfinity : segment[1].start;
    const auto inside = (when >= segment->start) & (when <= segment->end) & (when < next);
    result = select(inside,
                    segment_state<with_velocity>(*segment, select(inside, t, t.lane(lane)),
                                                 select(inside, offset, offset.lane(lane))),
                    result);
    pending &= ~lane_bits(inside);
  }
  return turned_about_x(result, link.cosine, link.sine);
}

// In the ICRF. Without `with_velocity`, the velocity means nothing.
template <bool with_velocity = true, int N>
State<Register<double, N>> path_state(const Path& path, const Register<double, N>& t,
                                      const Register<double, N>& offset) {
  using V = Register<double, N>;
  State<V> sum{filled<V>(0), filled<V>(0)};
  for (const auto& link : path.added) sum = sum + link_state<with_velocity>(*link, t, offset);
  for (const auto& link : path.removed) sum = sum - link_state<with_velocity>(*link, t, offset);
  return sum;
}

template <bool with_velocity = true, class Half>
State<Pair<Half>> path_state(const Path& path, const Pair<Half>& t, const Pair<Half>& offset) {
  const auto a = path_state<with_velocity>(path, t.low, offset.low);
  const auto b = path_state<with_velocity>(path, t.high, offset.high);
  return {{{a.r.x, b.r.x}, {a.r.y, b.r.y}, {a.r.z, b.r.z}},
          {{a.v.x, b.v.x}, {a.v.y, b.v.y}, {a.v.z, b.v.z}}};
}

// One state.
inline Point point_on(const Path& path, double t, double offset = 0) {
  return path_state(path, OneLane(t), OneLane(offset));
}

}  // namespace apsides::APSIDES_ISA
