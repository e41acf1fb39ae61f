#include "dispatch/targets.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <stdexcept>

namespace apsides {
namespace {

constexpr std::array<std::string_view, 3> kNames{"baseline", "avx2", "avx512"};
std::atomic<Target> chosen{Target::baseline};

Target widest_supported() {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                        __builtin_cpu_supports("avx512vl");
    return avx512 ? Target::avx512 : Target::avx2;
  }
#endif
  return Target::baseline;
}

}  // namespace

std::vector<std::string> supported_targets() {
  return {kNames.begin(), kNames.begin() + static_cast<int>(widest_supported()) + 1};
}

void cap_target(std::string_view name) {
  const auto found = std::find(kNames.begin(), kNames.end(), name);
  if (found == kNames.end()) throw std::invalid_argument("unknown target " + std::string(name));
  chosen = std::min(static_cast<Target>(found - kNames.begin()), widest_supported());
}

Target active_target() { return chosen.load(std::memory_order_relaxed); }

std::string_view active_target_name() { return kNames[static_cast<std::size_t>(active_target())]; }

}  // namespace apsides
