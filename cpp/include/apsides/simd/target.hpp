// What the instruction set of this translation unit offers.
//
// The kernels are compiled once for each instruction set, with APSIDES_ISA naming it. Each copy
// lives in its own namespace, so the linker cannot give one set's code to another's caller.
#pragma once

#ifndef APSIDES_ISA
#define APSIDES_ISA baseline
#endif

#define APSIDES_INLINE [[gnu::always_inline]] inline
#define APSIDES_INLINE_LAMBDA __attribute__((always_inline))
#define APSIDES_UNROLL _Pragma("GCC unroll 32")
#define APSIDES_NO_UNROLL _Pragma("GCC unroll 1")

namespace apsides::APSIDES_ISA {

// Doubles in the widest register.
#if defined(__AVX512F__)
inline constexpr int kWidth = 8;
#elif defined(__AVX2__)
inline constexpr int kWidth = 4;
#else
inline constexpr int kWidth = 2;
#endif

#if defined(__FMA__) || defined(__aarch64__)
inline constexpr bool kHasFma = true;
#else
inline constexpr bool kHasFma = false;
#endif

}  // namespace apsides::APSIDES_ISA
