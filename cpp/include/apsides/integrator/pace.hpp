// Notices a trajectory whose steps have shrunk until its end is out of reach, as when drag has
// made a fallen satellite's equations stiff.
//
// It is reviewed each time that its count of steps doubles, so no close pass can mislead it.
#pragma once

#include <algorithm>
#include <cmath>

#include "apsides/simd/target.hpp"

namespace apsides::APSIDES_ISA {

class Pace {
 public:
  enum Verdict { sound, slow, hopeless };
  static constexpr double kFirstReview = 32;  // steps

  // `steps` is twice that of the last review.
  Verdict review(double steps, double elapsed, double remaining) {
    const double covered = elapsed - elapsed_, step = covered / (steps - steps_);
    const double growth = covered / covered_;  // 2 at a steady pace
    shrinking_ = growth < 1.8 ? shrinking_ + 1 : 0;
    longest_step_ = std::max(longest_step_, step);
    steps_ = steps, elapsed_ = elapsed, covered_ = covered;
    if (steps < kFewestSteps || step * kShrinkage > longest_step_) return sound;
    const bool worsens = shrinking_ >= 3;
    const double needed = worsens ? steps_if_worsening(remaining, growth) : remaining / step;
    return needed > (worsens ? 1e9 : 1e11) ? hopeless : needed > 1e7 ? slow : sound;
  }

 private:
  static constexpr double kFewestSteps = 1 << 18, kShrinkage = 256;

  // If each doubling of the steps covers `growth` times the time of the one before.
  double steps_if_worsening(double remaining, double growth) const {
    const double doublings =
        std::log1p(std::max(remaining / covered_ * (1 - 1 / growth), -1.0)) / std::log(growth);
    return steps_ * (std::exp2(doublings) - 1);
  }

  double steps_ = 0, elapsed_ = 0, covered_ = 0, longest_step_ = 0;
  int shrinking_ = 0;  // reviews in a row
};

}  // namespace apsides::APSIDES_ISA
