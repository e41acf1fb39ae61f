// Two layouts for one recurrence. In an ensemble, a vector is three registers and a pair of
// numbers is two, with a trajectory in each lane. Alone, each is a single register. The
// arithmetic is the same, number for number, so both give the same bits.
#pragma once

#include "apsides/simd/vec3.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
struct Packing {
  using Triple = Vec3<V>;
  using Duo = Pair<V>;
  using Quad = Pair<Duo>;

  APSIDES_INLINE static Triple triple(const V& x, const V& y, const V& z) { return {x, y, z}; }
  APSIDES_INLINE static Triple spread(const V& s) { return {s, s, s}; }
  APSIDES_INLINE static Vec3<V> unpack(const Triple& t) { return t; }
  APSIDES_INLINE static Duo duo(const V& first, const V& second) { return {first, second}; }
  APSIDES_INLINE static Duo both(const V& s) { return {s, s}; }
  APSIDES_INLINE static Duo swapped(const Duo& d) { return {d.high, d.low}; }
  APSIDES_INLINE static V total(const Duo& d) { return d.low + d.high; }
  APSIDES_INLINE static Duo sum_in_both(const Triple& t) { return both((t.x + t.y) + t.z); }
  APSIDES_INLINE static Quad quad(double first, double second) { return {first, second}; }
  APSIDES_INLINE static Quad two_from(const Duo* duos) { return {duos[0], duos[1]}; }
  APSIDES_INLINE static Duo folded(const Quad& q) { return q.low + q.high; }
};

template <>
struct Packing<OneLane> {
  using V = OneLane;
  using Triple = Lanes<4>;  // x, y, z, z
  using Duo = Lanes<2>;
  using Quad = Lanes<4>;

  template <class T = Triple>
  APSIDES_INLINE static T triple(V x, V y, V z) {
    if constexpr (kWidth >= 4) {
      return T::wrap(typename T::Raw{x.value, y.value, z.value, z.value});
    } else {
      return {duo(x, y), both(z)};
    }
  }
  APSIDES_INLINE static Triple spread(V s) { return s.value; }
  APSIDES_INLINE static Vec3<V> unpack(const Triple& t) {
    return {t.lane(0), t.lane(1), t.lane(2)};
  }
  APSIDES_INLINE static Duo duo(V first, V second) {
    return Duo::wrap(Duo::Raw{first.value, second.value});
  }
  APSIDES_INLINE static Duo both(V s) { return s.value; }
  APSIDES_INLINE static Duo swapped(Duo d) { return duo(d.lane(1), d.lane(0)); }
  APSIDES_INLINE static V total(Duo d) { return (d + swapped(d)).lane(0); }
  APSIDES_INLINE static Duo sum_in_both(const Triple& t) {
    const Duo xy = low_half(t);
    return (xy + swapped(xy)) + high_half(t);
  }
  template <class Q = Quad>
  APSIDES_INLINE static Q quad(double first, double second) {
    if constexpr (kWidth >= 4) {
      return Q::wrap(typename Q::Raw{first, first, second, second});
    } else {
      return {first, second};
    }
  }
  APSIDES_INLINE static Quad two_from(const Duo* duos) {
    return Quad::load(reinterpret_cast<const double*>(duos));
  }
  APSIDES_INLINE static Duo folded(const Quad& q) { return low_half(q) + high_half(q); }

 private:
  template <class Q>
  APSIDES_INLINE static Duo low_half(const Q& q) {
    if constexpr (kWidth >= 4) {
      return Duo::wrap(__builtin_shufflevector(q.value, q.value, 0, 1));
    } else {
      return q.low;
    }
  }
  template <class Q>
  APSIDES_INLINE static Duo high_half(const Q& q) {
    if constexpr (kWidth >= 4) {
      return Duo::wrap(__builtin_shufflevector(q.value, q.value, 2, 3));
    } else {
      return q.high;
    }
  }
};

}  // namespace apsides::APSIDES_ISA
