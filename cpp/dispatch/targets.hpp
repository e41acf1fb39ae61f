// The instruction sets that the kernels are compiled for, and the choice among them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace apsides {

enum class Target { baseline, avx2, avx512 };

// The targets that this processor can run, narrowest first.
std::vector<std::string> supported_targets();
// Uses the widest supported target that is not above the named one.
void cap_target(std::string_view name);
Target active_target();
std::string_view active_target_name();

// Each file of kernels/ defines this for its subject, once for each target it is compiled for.
template <class Subject, Target target>
const Subject& compiled();

template <class Subject>
const Subject& kernels() {
#if defined(__x86_64__)
  if (active_target() == Target::avx512) return compiled<Subject, Target::avx512>();
  if (active_target() == Target::avx2) return compiled<Subject, Target::avx2>();
#endif
  return compiled<Subject, Target::baseline>();
}

}  // namespace apsides

// Publishes this target's copy of a subject's kernels.
#define APSIDES_EXPORT_KERNELS(Subject, ...) \
  template <> \
  const apsides::Subject& apsides::compiled<apsides::Subject, apsides::Target::APSIDES_ISA>() { \
    using namespace APSIDES_ISA; \
    static constexpr Subject subject{__VA_ARGS__}; \
    return subject; \
  }
