// Weighted sums of three-vectors, from one array of registers into another.
//
// A register holds `kWidth / V::size` items: one item of many systems, or many items of one. Each
// source is spread over a whole register, and its weight is zero in the lanes that do not take it.
// Adding zero rounds nothing, so an item's bits are the same in both layouts.
#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "apsides/simd/vec3.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
APSIDES_INLINE Native fill_register(const V& x) {
  if constexpr (V::size == kWidth) {
    return x;
  } else {
    return x.value;
  }
}

struct WeightedSource {
  std::size_t item;
  double weight;
  std::size_t offset;  // of the source's x, in doubles
};

template <class V>
class VectorSums {
 public:
  static constexpr std::size_t kItemsInRegister = kWidth / V::size;

  static std::size_t registers_for(std::size_t items) {
    return (items + kItemsInRegister - 1) / kItemsInRegister;
  }
  // Where an item's x is, in doubles, if each register's items take up a `Block`.
  template <class Block>
  static std::size_t offset_of(std::size_t item) {
    return item / kItemsInRegister * (sizeof(Block) / sizeof(double)) + item % kItemsInRegister;
  }

  // An item's terms are summed in the order in which their sources first reach its register.
  VectorSums(std::size_t items, const std::vector<WeightedSource>& sources)
      : terms_(registers_for(items)) {
    std::vector<std::vector<std::pair<std::size_t, Weights>>> drafts(terms_.size());
    for (const auto [item, weight, offset] : sources) {
      auto& draft = drafts[item / kItemsInRegister];
      // A source that comes again does so soon, and a full search would take quadratic time.
      const auto recent = draft.end() - std::min<std::ptrdiff_t>(std::ssize(draft), 2 * kWidth);
      auto term =
          std::find_if(recent, draft.end(), [at = offset](const auto& t) { return t.first == at; });
      if (term == draft.end()) term = draft.insert(term, {offset, {}});
      std::fill_n(&term->second.lanes[item % kItemsInRegister], V::size, weight);
    }
    for (std::size_t n = 0; n < drafts.size(); ++n) {
      for (const auto& [offset, weights] : drafts[n]) {
        terms_[n].push_back(
            {distinct_weights_.emplace(weights, weights).first->second.lanes.data(), offset});
      }
    }
  }
  VectorSums(const VectorSums&) = delete;

  // Takes the given weights as labels: for one system, k + 1 and its negative now mean values[k].
  void reweigh(int system, const double* values) {
    for (auto& [labels, weights] : distinct_weights_) {
      for (int lane = system; lane < kWidth; lane += V::size) {
        const double label = labels.lanes[lane];
        if (label != 0)
          weights.lanes[lane] = std::copysign(values[static_cast<int>(std::abs(label)) - 1], label);
      }
    }
  }

  // The sums of one register, with offsets counted from `sources`.
  APSIDES_INLINE Vec3<Native> of(std::size_t target, const Vec3<Native>& sources) const {
    Vec3<Native> sum{0.0, 0.0, 0.0};
    for (const Term& term : terms_[target]) {
      const double* x = reinterpret_cast<const double*>(&sources) + term.offset;
      const auto component = [x](int i) APSIDES_INLINE_LAMBDA {
        return fill_register(V::load(x + i * kWidth));
      };
      sum = mul_add(Native::load(term.weights),
                    Vec3<Native>{component(0), component(1), component(2)}, sum);
    }
    return sum;
  }

 private:
  struct alignas(Native) Weights {
    std::array<double, kWidth> lanes;

    bool operator<(const Weights& other) const { return lanes < other.lanes; }
  };
  struct Term {
    const double* weights;
    std::size_t offset;
  };
  // As given, and as they now are. They are shared, or many bodies' terms would fill the cache.
  std::map<Weights, Weights> distinct_weights_;
  std::vector<std::vector<Term>> terms_;  // of each register
};

}  // namespace apsides::APSIDES_ISA
