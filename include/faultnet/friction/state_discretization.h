#pragma once

#include <faultnet/friction/friction_law.h>

namespace faultnet {

/// One time step at one node.
struct StateStep {
  /// The slip rate and state at the start of the step.
  FrictionPoint start;
  double new_slip_rate;
  double duration;
};

/// One time step at several nodes.
struct StateBatch {
  FrictionBatch start;
  const double *new_slip_rate;
  double duration;

  StateStep operator[](std::size_t i) const { return {start[i], new_slip_rate[i], duration}; }
};

/// Advances the state of a friction law over a time step. The solvers call it for trial slip
/// rates, so it must be free of side effects and smooth in the new slip rate.
/// Its context is the law, which outlives it.
class StateDiscretization : public Plugin<StateDiscretization, FrictionLaw> {
public:
  static constexpr const char *kind = "state discretization";

  /// The order of accuracy in time, for the step control.
  virtual unsigned order() const = 0;

  /// Writes the state at the end of the step. NaN makes the solver try something else.
  virtual void advance(const StateStep &step, double *new_state) const = 0;

  /// The same for several nodes, with the derivative by the logarithm of the new slip rate.
  /// The default takes differences.
  virtual void linearize(const StateBatch &batch, double *new_state,
                         double *by_log_slip_rate) const;
};

} // namespace faultnet
