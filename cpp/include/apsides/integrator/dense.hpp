// Dense output: each step's polynomials, kept as a record and evaluated later.
//
// A record is the step's start (high, low) and unit of time, the state's compensation, and then
// the state's coefficients, order by order.
#pragma once

#include "apsides/integrator/expansion.hpp"
#include "apsides/integrator/problem.hpp"

namespace apsides::APSIDES_ISA {

template <class V>
void record_step(const Expansion<V>& step, int lane, double* next) {
  const int dim = step.tape.dim;
  for (const V* time : {&step.time.high, &step.time.low, &step.unit}) *next++ = time->lane(lane);
  for (int i = 0; i < dim; ++i) *next++ = step.low(i).lane(lane);
  for (int k = 0; k <= step.rule.order; ++k) {
    for (int i = 0; i < dim; ++i) *next++ = step.series(i)[k].lane(lane);
  }
  std::fill_n(next, (kMaxOrder - step.rule.order) * dim, 0.0);
}

// The state at t, from one trajectory's `count` records, with the arithmetic of Expansion::visit.
inline void state_from_records(const double* records, std::int64_t count, int dim, double t,
                               double* state) {
  const std::ptrdiff_t width = step_record_width(dim);
  const auto tau_in = [t](const double* record) {
    return ((t - record[0]) - record[1]) / record[2];
  };
  while (count > 1) {
    const std::int64_t half = count / 2;
    const bool later = tau_in(records + half * width) > 0;
    records += later ? half * width : 0;
    count = later ? count - half : half;
  }
  const double tau = tau_in(records);
  const auto evaluate = [&]<class V>(int i, V sum) {
    const auto coefficient = [&](int k) { return V::load(records + 3 + (k + 1) * dim + i); };
    for (int k = kMaxOrder; k >= 1; --k) sum = mul_add(sum, tau, coefficient(k));
    (coefficient(0) + mul_add(tau, sum, coefficient(-1))).store(state + i);
  };
  int i = 0;
  for (; i + 4 <= dim; i += 4) evaluate(i, Lanes<4>(0.0));
  for (; i + 2 <= dim; i += 2) evaluate(i, Lanes<2>(0.0));
  if (i < dim) evaluate(i, OneLane(0.0));
}

}  // namespace apsides::APSIDES_ISA
