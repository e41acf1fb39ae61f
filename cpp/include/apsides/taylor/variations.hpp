// Transition matrices: the variational equations Phi' = A(t) Phi, on the series of the Jacobian A.
//
// The columns of one trajectory's Phi share A, so here the lanes hold columns, in an ensemble too.
#pragma once

#include <vector>

#include "apsides/taylor/step_rule.hpp"

namespace apsides::APSIDES_ISA {

// A term of the Jacobian with one trajectory's coefficients.
struct JacobianSeries {
  int column;
  bool constant, ends_row;
  double c[kMaxOrder];
};

class TransitionMatrix {
 public:
  void reset(int dim) {
    dim_ = dim;
    entries_.resize(static_cast<std::size_t>((dim + kWidth - 1) / kWidth) * dim);
    for (auto& entry : entries_) std::fill(std::begin(entry.c), std::end(entry.c), Native(0.0));
    for (int i = 0; i < dim; ++i) entries_[i / kWidth * dim + i][0].set_lane(i % kWidth, 1);
  }

  // Gives log2 of the longest step that keeps the tolerance in every entry.
  // `rows` lists the row of each group of terms.
  [[gnu::noinline]] double expand(const std::vector<JacobianSeries>& terms,
                                  const std::vector<int>& rows, double unit, const StepRule& rule) {
    Native longest = kLog2Unlimited;
    for (Series<Native>* block = entries_.data(); block < entries_.data() + entries_.size();
         block += dim_) {
      for_orders<kMaxOrder>(rule.order, [&]<int k>() APSIDES_INLINE_LAMBDA {
        Native rate = 0.0;
        const int* row = rows.data();
        for (const JacobianSeries& term : terms) {
          const Series<Native>& phi = block[term.column];
          const auto a = [&](int j) APSIDES_INLINE_LAMBDA { return Native(term.c[j]); };
          const auto back = [&](int j) APSIDES_INLINE_LAMBDA { return phi[k - 1 - j]; };
          rate =
              term.constant ? mul_add(a(0), back(0), rate) : rate + sum_products<0, k - 1>(a, back);
          if (!term.ends_row) continue;
          block[*row++][k] = rate * (unit * (1.0 / k));
          rate = 0.0;
        }
      });
      for (int i = 0; i < dim_; ++i) longest = min(longest, rule.log2_step<1, 4>(block + i));
    }
    double shortest = kLog2Unlimited;
    for (int lane = 0; lane < kWidth; ++lane) shortest = std::min(shortest, longest.lane(lane));
    return shortest;
  }

  [[gnu::noinline]] void advance(double tau, int order) {
    constexpr int kAtOnce = 6;
    Native slopes[kAtOnce];
    for (std::size_t first = 0; first < entries_.size(); first += kAtOnce) {
      const int count = static_cast<int>(std::min<std::size_t>(kAtOnce, entries_.size() - first));
      Series<Native>* entries = &entries_[first];
      mean_slopes(entries, count, order, Native(tau), slopes);
      for (int i = 0; i < count; ++i) entries[i][0] = mul_add(tau, slopes[i], entries[i][0]);
    }
  }

  void write(double* matrix) const {
    for (int i = 0; i < dim_; ++i) {
      for (int j = 0; j < dim_; ++j)
        *matrix++ = entries_[j / kWidth * dim_ + i][0].lane(j % kWidth);
    }
  }

 private:
  int dim_ = 0;
  std::vector<Series<Native>> entries_;  // for each block of kWidth columns, every row
};

template <class V>
class Variations {
 public:
  // `terms` are sorted by row.
  explicit Variations(std::vector<JacobianTerm> terms) : terms_(std::move(terms)) {
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      const bool ends_row = i + 1 == terms_.size() || terms_[i + 1].row != terms_[i].row;
      series_.push_back({terms_[i].column, terms_[i].constant, ends_row, {}});
      if (ends_row) rows_.push_back(terms_[i].row);
    }
  }

  TransitionMatrix matrices[V::size];

  // Gives each lane's limit on log2 of the step.
  V expand(const Series<V>* slots, const V& unit, const StepRule& rule, std::uint64_t lanes) {
    V longest = kLog2Unlimited;
    for_each_lane(lanes, [&](int lane) {
      for (std::size_t i = 0; i < terms_.size(); ++i) {
        const JacobianTerm& term = terms_[i];
        const int orders = term.constant ? 1 : rule.order;
        for (int k = 0; k < orders; ++k) series_[i].c[k] = term.c * slots[term.slot][k].lane(lane);
      }
      longest.set_lane(lane, matrices[lane].expand(series_, rows_, unit.lane(lane), rule));
    });
    return longest;
  }

  void advance(const V& tau, int order, std::uint64_t lanes) {
    for_each_lane(lanes, [&](int lane) { matrices[lane].advance(tau.lane(lane), order); });
  }

 private:
  const std::vector<JacobianTerm> terms_;
  std::vector<JacobianSeries> series_;
  std::vector<int> rows_;
};

}  // namespace apsides::APSIDES_ISA
