#pragma once

#include "control/error_estimate.h"
#include "control/step_limits.h"

namespace faultnet {

/// Estimates a step's error in the motion from the highest divided difference over the last steps.
/// `allowed` is a stress, in Pa. Collective.
class MotionError {
public:
  MotionError(const StepLimits &limits, const DynamicIntegrator &integrator);

  /// The root-mean-square stress of the displacement's error. Differences of the velocity would
  /// insist on resolving waves however faint.
  ErrorEstimate in_bodies(const StepHistory &states, double allowed) const;

  /// That of each fault's mean slip. This sees what strains nothing and changes no state, such as a
  /// body that begins to slide off.
  ErrorEstimate in_slip(const StepHistory &states, double allowed) const;

private:
  /// The weights that make the error of the states' differences from the newest. None if there are
  /// too few states, or the step is too short to matter.
  Vector weights_of(const StepHistory &states) const;

  const StepLimits &limits;
  const DynamicIntegrator &integrator;
  /// The volume over the shear modulus.
  double compliance;
};

} // namespace faultnet
