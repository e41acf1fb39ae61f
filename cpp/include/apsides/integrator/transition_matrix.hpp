// One trajectory's transition matrix: Phi' = A(t) Phi, on the series of the Jacobian A.
//
// The columns of one trajectory's Phi share A, so here the lanes hold columns, in an ensemble too.
#pragma once

#include <vector>

#include "apsides/integrator/step_rule.hpp"

namespace apsides::APSIDES_ISA {

// One trajectory's A. What varies is kept in 3 x 3 tiles, the shape of a force's gradient: each
// coefficient of Phi that is loaded then serves three rows.
struct JacobianSeries {
  struct Tile {
    int row, column;
    double c[kMaxOrder][9];
  };
  struct Constant {
    int row, column;
    double c;
  };
  std::vector<Tile> tiles;
  std::vector<Constant> constants;  // by row, and then one of no row
};

class TransitionMatrix {
 public:
  void reset(int dim) {
    dim_ = dim;
    height_ = (dim + 2) / 3 * 3;
    entries_.resize(static_cast<std::size_t>((dim + kWidth - 1) / kWidth) * height_);
    for (auto& entry : entries_) entry[0] = 0.0;
    for (int i = 0; i < dim; ++i) entries_[i / kWidth * height_ + i][0].set_lane(i % kWidth, 1);
  }

  // Gives log2 of the longest step that keeps the tolerance. As for the state, that is in every
  // entry, or, for bodies, in each velocity as a whole.
  [[gnu::noinline]] double expand(const JacobianSeries& a, double unit, const StepRule& rule,
                                  bool bodies) {
    Native longest = kLog2Unlimited;
    for (std::size_t first = 0; first < entries_.size(); first += height_) {
      Series<Native>* const phi = &entries_[first];
      for (int k = 1; k <= rule.order; ++k) next_order(a, phi, k, unit / k);
      for (int i = bodies ? 3 : 0; i < dim_; i += bodies ? 6 : 1) {
        longest =
            min(longest, bodies ? rule.log2_step<3, 2>(phi + i) : rule.log2_step<1, 4>(phi + i));
      }
    }
    double shortest = kLog2Unlimited;
    for (int lane = 0; lane < kWidth; ++lane) shortest = std::min(shortest, longest.lane(lane));
    return shortest;
  }

  // Whether the series fail Phi' = A Phi at tau, as those with gaps can (exp(t^7) at t = 0).
  [[gnu::noinline]] bool contradicted_at(const JacobianSeries& a, double unit, int order,
                                         double tau, double tolerance) {
    scratch_.resize(3 * height_);
    Native *const value = scratch_.data(), *const defect = value + height_,
                  *const size = defect + height_;
    for (std::size_t first = 0; first < entries_.size(); first += height_) {
      const Series<Native>* const phi = &entries_[first];
      mean_slopes(phi, height_, order, Native(tau), value);
      rates(phi, height_, order, Native(tau), defect);
      for (int i = 0; i < height_; ++i) {
        value[i] = mul_add(tau, value[i], phi[i][0]);
        defect[i] = tau * defect[i];
        size[i] = abs(phi[i][0]) + reach(phi[i], order, Native(tau)) + abs(defect[i]);
      }
      const auto subtract = [&](int row, int column, double entry, double entry_size) {
        defect[row] = mul_add(-entry * tau * unit, value[column], defect[row]);
        size[row] = mul_add(std::abs(entry_size * tau * unit), abs(value[column]), size[row]);
      };
      for (const auto& [row, column, c] : a.constants) {
        if (row >= 0) subtract(row, column, c, c);
      }
      for (const auto& tile : a.tiles) {
        for (int n = 0; n < 9; ++n) {
          double entry = 0, entry_size = 0;
          for (int k = order - 1; k >= 0; --k) {
            entry = entry * tau + tile.c[k][n];
            entry_size = entry_size * tau + std::abs(tile.c[k][n]);
          }
          subtract(tile.row + n / 3, tile.column + n % 3, entry, entry_size);
        }
      }
      for (int i = 0; i < dim_; ++i) {
        if (any(abs(defect[i]) > mul_add(64 * tolerance, size[i], kSmallestNormal))) return true;
      }
    }
    return false;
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

  // The first rows and columns at tau, from the terms up to `order`.
  void write(double* matrix, int rows, int columns, double tau, int order) const {
    for (int first = 0; first < columns; first += kWidth) {
      for (int i = 0; i < rows; ++i) {
        const Series<Native>& entry = entries_[first / kWidth * height_ + i];
        Native sum = entry[order];
        for (int k = order - 1; k >= 0; --k) sum = mul_add(sum, tau, entry[k]);
        for (int j = first; j < std::min(first + kWidth, columns); ++j)
          matrix[i * columns + j] = sum.lane(j - first);
      }
    }
  }

  void read(const double* matrix) {
    for (int i = 0; i < dim_; ++i) {
      for (int j = 0; j < dim_; ++j)
        entries_[j / kWidth * height_ + i][0].set_lane(j % kWidth, *matrix++);
    }
  }

 private:
  APSIDES_INLINE void next_order(const JacobianSeries& a, Series<Native>* phi, int k,
                                 double factor) const {
    const JacobianSeries::Constant* constant = a.constants.data();
    for (int row = 0; row < height_; ++row) {
      Native rate = 0.0;
      for (; constant->row == row; ++constant)
        rate = mul_add(constant->c, phi[constant->column][k - 1], rate);
      phi[row][k] = rate * factor;
    }
    for (const auto& tile : a.tiles) {
      Native sums[9] = {0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0};
      const Series<Native>* const columns = phi + tile.column;
      const auto* const newest = &tile.c[k - 1];
      APSIDES_UNROLL
      for (int j = 0; j < kMaxOrder; ++j) {
        if (j == k) break;
        const Native older[] = {held_in_register(columns[0][j]), held_in_register(columns[1][j]),
                                held_in_register(columns[2][j])};
        APSIDES_UNROLL
        for (int n = 0; n < 9; ++n) sums[n] = mul_add(newest[-j][n], older[n % 3], sums[n]);
      }
      APSIDES_UNROLL
      for (int i = 0; i < 3; ++i) {
        Native& entry = phi[tile.row + i][k];
        entry = mul_add(sums[3 * i] + sums[3 * i + 1] + sums[3 * i + 2], factor, entry);
      }
    }
  }

  int dim_ = 0, height_ = 0;             // the height is padded to whole tiles
  std::vector<Series<Native>> entries_;  // for each block of kWidth columns, every row
  std::vector<Native> scratch_;
};

}  // namespace apsides::APSIDES_ISA
