// What the integrator asks of a model whose recurrence is written in C++.
#pragma once

#include <vector>

#include "apsides/integrator/step_rule.hpp"

namespace apsides::APSIDES_ISA {

// Where a recurrence keeps one component's series: order k begins at first + k stride.
struct Coefficients {
  const double* first;
  std::size_t stride;
};

// For bodies of six components each: position, then velocity.
template <class V>
class FusedRecurrence {
 public:
  virtual ~FusedRecurrence() = default;
  // A lane begins a row that has these parameters.
  virtual void start(int /*lane*/, const double* /*parameters*/) {}
  // Finds orders 1 to `order` of the state from order zero and its compensation `low`. They stay
  // in the recurrence's own layout, as most steps need few of them outside it.
  virtual void expand(const Series<V>* state, const V* low, const V& unit, int order) = 0;
  virtual Coefficients coefficients_of(int component) const = 0;
  // A limit on the step that the state's own series cannot show.
  virtual V log2_step(const StepRule& /*rule*/) const { return kLog2Unlimited; }
  // As in series.hpp.
  virtual void mean_slopes(int order, const V& tau, V* slopes) = 0;
  // What rounding took from each component's change, in the last call of mean_slopes; or null.
  virtual const V* rounding_of_step(const V& /*tau*/) { return nullptr; }

  // For transition matrices: the terms, and the series of the slots that they name. A model
  // without these gets its matrices from the tape.
  virtual std::vector<JacobianTerm> jacobian_terms() const { return {}; }
  virtual const Series<V>* expand_jacobian(int /*order*/) { return nullptr; }
};

}  // namespace apsides::APSIDES_ISA
