#include "dispatch/nbody.hpp"

#include "apsides/nbody/fleet.hpp"
#include "dispatch/targets.hpp"

namespace apsides::APSIDES_ISA {
namespace {

void fly_parties(const Systems& systems, Worker& worker, std::vector<Removal>& removals) try {
  const auto push = systems.push ? std::make_unique<Push>(*systems.push) : nullptr;
  if (systems.megno) return Fleet<true>(systems, push.get(), worker, removals).run();
  if (systems.step > 0) return Fleet<false>(systems, push.get(), worker, removals).run();
  for (std::size_t n; worker.keep_going() && (n = worker.claim(1)) < systems.parties.size();)
    Voyage(systems, systems.parties[n], push.get(), worker, removals).fly_to_the_end();
} catch (const Abandoned&) {
}

}  // namespace
}  // namespace apsides::APSIDES_ISA

APSIDES_EXPORT_KERNELS(NBodyKernels, fly_parties)
