// Turns a formula on lanes into a RowKernel, with the rules for bad rows in one place:
// NaN in gives NaN out, silently; any other bad row gives NaN and is counted with its cause.
#pragma once

#include <algorithm>
#include <cmath>

#include "apsides/simd/vec3.hpp"
#include "dispatch/rows.hpp"
#include "dispatch/targets.hpp"

namespace apsides::APSIDES_ISA {

// The inputs of V::size rows, and the causes for which any of them are refused.
template <class V, std::size_t N>
struct Rows {
  std::array<V, N> columns;
  V fault = 0.0;

  APSIDES_INLINE const V& operator[](std::size_t i) const { return columns[i]; }
  APSIDES_INLINE Vec3<V> vec3(std::size_t i) const {
    return {columns[i], columns[i + 1], columns[i + 2]};
  }
  APSIDES_INLINE State<V> state(std::size_t i) const { return {vec3(i), vec3(i + 3)}; }
  // A later cause replaces an earlier one.
  APSIDES_INLINE void refuse(const MaskOf<V>& where, int cause = 0) {
    fault = select(where, kFirstKernelFault + cause, fault);
  }
};

template <class V>
APSIDES_INLINE std::array<V, 3> columns_of(const Vec3<V>& u) {
  return {u.x, u.y, u.z};
}
template <class V>
APSIDES_INLINE std::array<V, 6> columns_of(const State<V>& s) {
  return {s.r.x, s.r.y, s.r.z, s.v.x, s.v.y, s.v.z};
}

template <class V, std::size_t M, std::size_t N>
APSIDES_INLINE std::array<V, M + N> joined(const std::array<V, M>& a, const std::array<V, N>& b) {
  std::array<V, M + N> both;
  APSIDES_UNROLL
  for (std::size_t i = 0; i < M + N; ++i) both[i] = i < M ? a[i] : b[i - M];
  return both;
}

template <class V, std::size_t N>
APSIDES_INLINE V zero_if_finite(const std::array<V, N>& values, V zero) {
  APSIDES_UNROLL
  for (std::size_t i = 0; i < N; ++i) zero = mul_add(values[i], 0.0, zero);
  return zero;
}

// Only a ufunc's columns are commonly read in place; wider rows come from a buffer in the cache.
inline constexpr std::size_t kMostColumnsOfUfunc = 5;

template <class V, std::size_t inputs, std::size_t outputs, auto formula>
struct RowAdapter {
  static void run(const double* const* in, double* const* out, std::size_t rows,
                  std::size_t first_row, Faults& faults) {
    std::size_t at = 0;
    for (; at + V::size <= rows; at += V::size) {
      if constexpr (inputs + outputs <= kMostColumnsOfUfunc) {
        for (std::size_t c = 0; c < inputs; ++c) prefetch(in[c] + at);
        for (std::size_t c = 0; c < outputs; ++c) prefetch(out[c] + at);
      }
      run_lanes(in, out, at, V::size, first_row + at, faults);
    }
    if (at == rows) return;

    // The tail goes through the same code, padded with copies of its last row.
    double padded[inputs + outputs][V::size];
    double* columns[inputs + outputs];
    for (std::size_t c = 0; c < inputs + outputs; ++c) columns[c] = padded[c];
    for (std::size_t c = 0; c < inputs; ++c) {
      V(in[c][rows - 1]).store(padded[c]);
      std::copy(in[c] + at, in[c] + rows - 1, padded[c]);
    }
    run_lanes(columns, columns + inputs, 0, static_cast<int>(rows - at), first_row + at, faults);
    for (std::size_t c = 0; c < outputs; ++c) {
      std::copy_n(padded[inputs + c], rows - at, out[c] + at);
    }
  }

 private:
  // A formula starts with its loads and is too long for the processor to see the next ones coming.
  APSIDES_INLINE static void prefetch(const double* column) {
    const auto ahead = reinterpret_cast<std::uintptr_t>(column) + 1024;
    APSIDES_UNROLL
    for (int byte = 0; byte < 8 * V::size; byte += 64) {
      __builtin_prefetch(reinterpret_cast<const void*>(ahead + byte));
    }
  }

  [[gnu::noinline]] static void run_lanes(const double* const* in, double* const* out,
                                          std::size_t at, int real_rows, std::size_t first_row,
                                          Faults& faults) {
    Rows<V, inputs> rows;
    APSIDES_UNROLL
    for (std::size_t c = 0; c < inputs; ++c) rows.columns[c] = V::load(in[c] + at);
    const V input_check = zero_if_finite(rows.columns, V(0.0));
    const std::array<V, outputs> results = formula(rows);
    const auto bad = zero_if_finite(results, input_check + rows.fault) != 0.0;
    if (any(bad)) [[unlikely]] {
      count_faults(in, at, lane_bits(bad) & ((std::uint64_t{1} << real_rows) - 1), rows.fault,
                   first_row, faults);
    }
    APSIDES_UNROLL
    for (std::size_t c = 0; c < outputs; ++c) {
      select(bad, kNaN, results[c]).store(out[c] + at);
    }
  }

  [[gnu::noinline]] static void count_faults(const double* const* in, std::size_t at,
                                             std::uint64_t bad, V fault, std::size_t first_row,
                                             Faults& faults) {
    for_each_lane(bad, [&](int lane) {
      int kind = fault.lane(lane) != 0 ? static_cast<int>(fault.lane(lane)) : kNoFiniteResult;
      for (std::size_t c = 0; c < inputs; ++c) {
        if (std::isnan(in[c][at + lane])) return;
        if (std::isinf(in[c][at + lane])) kind = kInfiniteInput;
      }
      faults.add(kind, first_row + lane);
    });
  }
};

// The sizes come from the formula's signature: std::array<V, outputs> formula(Rows<V, inputs>&).
template <auto formula>
constexpr RowKernel row_kernel(std::string_view name) {
  return [&]<class V, std::size_t inputs, std::size_t outputs>(
             std::array<V, outputs> (*)(Rows<V, inputs>&)) {
    return RowKernel{name, inputs, outputs, RowAdapter<V, inputs, outputs, formula>::run};
  }(formula);
}

}  // namespace apsides::APSIDES_ISA
