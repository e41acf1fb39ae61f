// One lane's polynomial of an event's function or a switch's argument, and how far to trust it.
//
// A polynomial's error goes with its largest terms. Where those cancel, as in d^2 - R^2 on a step
// far longer than R, it cannot tell a hit from a miss. The step then ends short of that place, and
// the next polynomial, which starts nearer, can.
#pragma once

#include "apsides/integrator/expansion.hpp"
#include "apsides/integrator/roots.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
class Surface {
 public:
  static constexpr double kShortOf = 15.0 / 16;

  // `shortest` is the least step that the time resolves. Nothing nearly so soon is doubted.
  Surface(Expansion<V>& expansion, int slot, int lane, double shortest)
      : expansion_(expansion), slot_(slot), lane_(lane), shortest_(shortest) {
    g.degree = expansion.rule.order;
    for (int k = 0; k <= kMaxOrder; ++k) g.c[k] = expansion.series(slot)[k].lane(lane);
  }

  Polynomial g;

  double size_at(double at) const { return std::abs(g.c[0]) + g.reach(at); }

  // Whether the sign of `value` is lost in the polynomial's error, though the state would tell it.
  bool is_doubtful(double at, double value, double size) {
    const double error = kEpsilon * size + g.tail(at);
    if (!(std::abs(value) < 16 * error && at > 256 * shortest_)) return false;
    expansion_.visit(at);
    expansion_.bound_errors(at, kEpsilon);
    return error > 8 * expansion_.point.errors[slot_].lane(lane_);
  }

  bool is_doubtful_root(double root) {
    const double size = size_at(root);
    return 32 * std::abs(g.at(root).slope) * root < size && is_doubtful(root, 0, size);
  }

  // Whether g comes to zero here, and does not just sink into its noise along an asymptote.
  bool arrives(double at, double noise) const {
    const double elapsed = std::max(at, shortest_ / kEpsilon);
    const Polynomial slope = g.derivative();
    const double rates[] = {slope.at(at).value, slope.at(at).slope,
                            slope.derivative().at(at).slope};
    const double change =
        (std::abs(rates[0]) + (std::abs(rates[1]) + std::abs(rates[2]) * elapsed) * elapsed) *
        elapsed;
    return change > 1e6 * noise;
  }

 private:
  Expansion<V>& expansion_;
  const int slot_, lane_;
  const double shortest_;
};

}  // namespace apsides::APSIDES_ISA
