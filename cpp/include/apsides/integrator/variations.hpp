// The transition matrices of the trajectories in the lanes.
#pragma once

#include "apsides/integrator/transition_matrix.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
class Variations {
 public:
  // `terms` are sorted by row.
  Variations(std::vector<JacobianTerm> terms, bool bodies)
      : terms_(std::move(terms)), bodies_(bodies) {
    auto& [tiles, constants] = series_;
    for (const JacobianTerm& term : terms_) {
      const int row = term.row / 3 * 3, column = term.column / 3 * 3;
      const auto holds_term = [&](const auto& tile) {
        return tile.row == row && tile.column == column;
      };
      const auto tile = std::find_if(tiles.begin(), tiles.end(), holds_term) - tiles.begin();
      places_.push_back(term.constant ? std::ssize(constants) : tile);
      if (term.constant) {
        constants.push_back({term.row, term.column, 0});
      } else if (tile == std::ssize(tiles)) {
        tiles.push_back({row, column, {}});
      }
    }
    constants.push_back({-1, 0, 0});
  }

  TransitionMatrix matrices[V::size];

  // Gives each lane's limit on log2 of the step, which will not be above `log2_most` anyway.
  V expand(const Series<V>* slots, const V& unit, const StepRule& rule, double tolerance,
           const V& log2_most, std::uint64_t lanes) {
    V longest = kLog2Unlimited;
    for_each_lane(lanes, [&](int lane) {
      for (std::size_t i = 0; i < terms_.size(); ++i) gather(terms_[i], places_[i], slots, lane);
      TransitionMatrix& matrix = matrices[lane];
      double limit = matrix.expand(series_, unit.lane(lane), rule, bodies_);
      // The fused models have no series with gaps.
      for (double trial = std::min(limit, log2_most.lane(lane)); !bodies_ && trial > kLog2Broken;
           limit = --trial) {
        const double tau = rough_exp2(OneLane(trial)).value;
        if (!matrix.contradicted_at(series_, unit.lane(lane), rule.order, tau, tolerance)) break;
      }
      longest.set_lane(lane, limit);
    });
    return longest;
  }

  void advance(const V& tau, int order, std::uint64_t lanes) {
    for_each_lane(lanes, [&](int lane) { matrices[lane].advance(tau.lane(lane), order); });
  }

 private:
  void gather(const JacobianTerm term, std::ptrdiff_t place, const Series<V>* slots, int lane) {
    const Series<V>& source = slots[term.slot];
    if (term.constant) {
      series_.constants[place].c = term.c * source[0].lane(lane);
      return;
    }
    auto& tile = series_.tiles[place].c;
    const int n = term.row % 3 * 3 + term.column % 3;
    APSIDES_UNROLL
    for (int k = 0; k < kMaxOrder; ++k) tile[k][n] = term.c * source[k].lane(lane);
  }

  const std::vector<JacobianTerm> terms_;
  const bool bodies_;
  JacobianSeries series_;
  std::vector<std::ptrdiff_t> places_;  // of each term, among the tiles or the constants
};

}  // namespace apsides::APSIDES_ISA
