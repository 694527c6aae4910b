/// @file
/// The interface of plugins that advance a friction law's state over a time step.

#pragma once

#include <faultnet/friction/friction_law.h>

namespace faultnet {

/// One time step at one node of a fault.
struct StateStep {
  /// The conditions at the start of the step.
  FrictionPoint start;
  /// The magnitude of the slip rate at the end of the step, in m/s.
  double new_slip_rate;
  /// The length of the step, in s.
  double duration;
};

/// One time step at several nodes of a fault.
struct StateBatch {
  /// The conditions at the start of the step.
  FrictionBatch start;
  /// The magnitude of each node's slip rate at the end of the step, in m/s.
  const double *new_slip_rate;
  /// The length of the step, in s.
  double duration;

  /// Returns the step at the batch's node `i`.
  StateStep operator[](std::size_t i) const { return {start[i], new_slip_rate[i], duration}; }
};

/// The interface of schemes that advance the state of a friction law over a time step. The second
/// argument of the constructor is the FrictionLaw, which outlives the scheme.
///
/// The slip rate at the end of a step is an unknown, and the solvers call the scheme for many trial
/// values of it. So the scheme must have no side effects, and its result must be a smooth function
/// of that slip rate.
class StateDiscretization : public Plugin<StateDiscretization, FrictionLaw> {
public:
  /// The name of this kind of plugin in messages and listings.
  static constexpr const char *kind = "state discretization";

  /// Returns the order of accuracy in time, which the control of the step size uses.
  virtual unsigned order() const = 0;

  /// Writes each state variable at the end of the step to `new_state`. If the scheme cannot take
  /// this step, it writes NaN, and the solver tries something else.
  virtual void advance(const StateStep &step, double *new_state) const = 0;

  /// Advances the state at several nodes, and gives its derivative. The default takes finite
  /// differences of advance().
  ///
  /// @param batch The step at the nodes.
  /// @param[out] new_state The state at the end, laid out like FrictionBatch::state.
  /// @param[out] by_log_slip_rate The derivative of `new_state` with respect to the natural
  ///   logarithm of the new slip rate, laid out in the same way.
  virtual void linearize(const StateBatch &batch, double *new_state,
                         double *by_log_slip_rate) const;
};

} // namespace faultnet
