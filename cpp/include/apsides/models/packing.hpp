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

  APSIDES_INLINE static Triple triple(const V& x, const V& y, const V& z) { return {x, y, z}; }
  APSIDES_INLINE static Triple spread(const V& s) { return {s, s, s}; }
  APSIDES_INLINE static Vec3<V> unpack(const Triple& t) { return t; }
  APSIDES_INLINE static Duo duo(const V& first, const V& second) { return {first, second}; }
  APSIDES_INLINE static Duo both(const V& s) { return {s, s}; }
  APSIDES_INLINE static Duo swapped(const Duo& d) { return {d.high, d.low}; }
  APSIDES_INLINE static V total(const Duo& d) { return d.low + d.high; }
};

template <>
struct Packing<OneLane> {
  using V = OneLane;
  using Triple = Lanes<4>;  // the fourth lane is spare
  using Duo = Lanes<2>;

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
  APSIDES_INLINE static V total(Duo d) { return d.lane(0) + d.lane(1); }
};

}  // namespace apsides::APSIDES_ISA
