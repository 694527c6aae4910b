#pragma once

#include "stepping/quasi_dynamic_equation.h"

namespace faultnet {

/// The outcome of trying a step of a QuasiDynamicEquation.
struct TrialStep {
  Vector y, rate;
  /// Relative to the tolerances, and the same on all ranks.
  NodalMaximum error;
  /// Why it is rejected, if the error is above 1.
  const char *reason = "slip, state or load were not resolved";
};

/// The power of the duration by which an implicit step's error grows.
constexpr unsigned implicit_error_order = 2;

/// Tries an L-stable step from y, whose rate is a first guess. `next` comes as a copy of the old
/// state with the step's end time and duration, and leaves as an evaluation would leave it.
/// Collective.
TrialStep try_implicit_step(QuasiDynamicEquation &equation, const StepTolerances &tolerances,
                            double least_stiffness, const Vector &y, const Vector &rate,
                            State &next);

} // namespace faultnet
