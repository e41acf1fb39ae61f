// The Taylor recurrence of N point masses.
//
// The convolutions always run on full registers: an ensemble has a system in each lane, and a
// single system a pair in each. A pair's arithmetic is the same in both, and so are its bits.
#pragma once

#include <algorithm>
#include <vector>

#include "apsides/models/pair_series.hpp"
#include "apsides/taylor/expansion.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
class NBodyRecurrence final : public FusedRecurrence<V> {
  static constexpr std::size_t kPairsInRegister = kWidth / V::size;

 public:
  explicit NBodyRecurrence(const std::vector<double>& gm)
      : dim_(6 * std::ssize(gm)),
        orders_((kMaxOrder + 1) * dim_, V(0.0)),
        bends_(dim_),
        lost_(dim_),
        pulls_(gm.size()) {
    for (int i = 0; i < std::ssize(gm); ++i) {
      for (int j = 0; gm[i] != 0 && j < std::ssize(gm); ++j) {
        if (j > i || gm[j] == 0) pairs_.push_back({6 * i, 6 * j, nullptr});  // none of two massless
      }
    }
    blocks_.resize((pairs_.size() + kPairsInRegister - 1) / kPairsInRegister);
    for (PairSeries& block : blocks_) block.orders[0].d.x = 1.0;  // keeps spare lanes finite
    for (std::size_t n = 0; n < pairs_.size(); ++n) {
      PairSeries& block = blocks_[n / kPairsInRegister];
      pairs_[n].d = reinterpret_cast<double*>(&block.orders[0].d) + n % kPairsInRegister;
      const double* pull = reinterpret_cast<double*>(&block.pull) + n % kPairsInRegister;
      const int from = pairs_[n].from / 6, to = pairs_[n].to / 6;
      pulls_[to].push_back({pull, -gm[from]});
      if (gm[to] != 0) pulls_[from].push_back({pull, gm[to]});
    }
    // Adding the heaviest last rounds the sum only once at its full size.
    for (auto& pulls : pulls_) {
      std::stable_sort(pulls.begin(), pulls.end(),
                       [](Pull a, Pull b) { return std::abs(a.gm) < std::abs(b.gm); });
    }
    for (int k = 1; k < kMaxOrder; ++k) {
      for (int j = 0; j < k; ++j) weights_[k][j] = double(j - 3 * k) / k;
    }
  }

  void expand(const Series<V>* state, const V* low, const V& step_unit, int order) override {
    const V unit = step_unit;
    V* now = orders_.data();
    for (std::ptrdiff_t i = 0; i < dim_; ++i) now[i] = state[i][0];
    // With the compensation, a close pair far from the origin keeps the digits of its separation.
    separate(0, [&](int from, int to) { return (now[to] - now[from]) + (low[to] - low[from]); });
    for (int k = 0; k < order; ++k, now += dim_) {
      V* const next = now + dim_;
      for (std::ptrdiff_t body = 0; body < dim_; body += 6) {
        integrate({now[body + 3], now[body + 4], now[body + 5]}, k + 1, unit, next + body);
      }
      if (k + 1 < order) separate(k + 1, [&](int from, int to) { return next[to] - next[from]; });
      for (PairSeries& block : blocks_) k == 0 ? block.start() : block.next(k, weights_[k]);
      V* velocity = next + 3;
      for (const auto& pulls : pulls_) {
        integrate(total(pulls), k + 1, unit, velocity);
        velocity += 6;
      }
    }
  }

  void copy_orders(int first, int last, Series<V>* state) const override {
    for (int k = first; k <= last; ++k) {
      for (std::ptrdiff_t i = 0; i < dim_; ++i) state[i][k] = orders_[k * dim_ + i];
    }
  }

  void mean_slopes(int order, const V& tau, V* slopes) override {
    for (std::ptrdiff_t body = 0; body < dim_; body += 6) {
      V sums[6] = {0.0, 0.0, 0.0, 0.0, 0.0, 0.0};
      for (int k = order; k >= 2; --k) {
        APSIDES_UNROLL
        for (int i = 0; i < 6; ++i) sums[i] = mul_add(sums[i], tau, orders_[k * dim_ + body + i]);
      }
      APSIDES_UNROLL
      for (int i = 0; i < 6; ++i) {
        bends_[body + i] = sums[i];
        slopes[body + i] = mul_add(sums[i], tau, orders_[dim_ + body + i]);
      }
    }
  }

  // Over millions of steps these roundings would be most of the error in the energy.
  const V* rounding_of_step(const V& tau, const V& unit, const V* low) override {
    for (std::ptrdiff_t i = 0; i < dim_; ++i) {
      const V first = orders_[dim_ + i], slope = mul_add(bends_[i], tau, first);
      V in_slope = mul_add(bends_[i], tau, first - slope);
      if (i % 6 < 3) in_slope = mul_add(unit, low[i + 3], in_slope);
      lost_[i] = mul_add(tau, in_slope,
                         cancelling_mul_add(tau, slope, -mul_add(tau, slope, low[i])) + low[i]);
    }
    return lost_.data();
  }

 private:
  // The pointers lead to the x of a Vec3<Native>, at the pair's own lanes.
  struct BodyPair {
    int from, to;  // the index of each body's x
    double* d;     // at order zero
  };
  struct Pull {
    const double* per_gm;
    double gm;  // of the other body, with the sign of the direction to it
  };

  template <class Difference>
  APSIDES_INLINE void separate(int k, Difference difference) {
    const std::size_t shift = k * sizeof(PairSeries::Order) / sizeof(double);
    for (const BodyPair pair : pairs_) {
      APSIDES_UNROLL
      for (int i = 0; i < 3; ++i)
        difference(pair.from + i, pair.to + i).store(pair.d + shift + i * kWidth);
    }
  }

  APSIDES_INLINE static Vec3<V> total(const std::vector<Pull>& pulls) {
    Vec3<V> sum{0.0, 0.0, 0.0};
    for (const auto [at, gm] : pulls) {
      sum =
          mul_add(V(gm), Vec3<V>{V::load(at), V::load(at + kWidth), V::load(at + 2 * kWidth)}, sum);
    }
    return sum;
  }

  APSIDES_INLINE static void integrate(const Vec3<V>& rate, int n, const V& unit, V* out) {
    const auto spread = [](double x) APSIDES_INLINE_LAMBDA { return Vec3<V>{x, x, x}; };
    const Vec3<V> result = integrated(rate, n, Vec3<V>{unit, unit, unit}, spread);
    out[0] = result.x;
    out[1] = result.y;
    out[2] = result.z;
  }

  const std::ptrdiff_t dim_;
  std::vector<V> orders_;                 // the whole state, order by order
  std::vector<V> bends_, lost_;           // bends_ is (slope - first order) / tau
  std::vector<std::vector<Pull>> pulls_;  // on each body
  std::vector<BodyPair> pairs_;
  std::vector<PairSeries> blocks_;
  double weights_[kMaxOrder][kMaxOrder];
};

}  // namespace apsides::APSIDES_ISA
