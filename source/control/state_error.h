#pragma once

#include "control/error_estimate.h"
#include "friction/friction_curves.h"

namespace faultnet {

/// Estimates a step's error in the friction state, by what it means for the faults' strength.
///
/// It takes the state over the last two steps at once, with the slip rates that are known by now. A
/// first step is compared with one at the old slip rates, which is of first order.
class StateError {
public:
  StateError(const FaultNetwork &network, const FaultConditions &conditions);

  /// `allowed` is a stress, in Pa. Collective.
  ErrorEstimate estimate(const StepHistory &states, double allowed);

private:
  bool has_evolved(unsigned node, const State &before, const State &after) const;
  /// The largest of the faults' root mean squares over their frictional parts.
  double largest_mean(const FrictionCurves::Nodes &nodes, const Vector &errors,
                      const ContactMap &map) const;

  const FaultNetwork &network;
  const FaultConditions &conditions;
  FrictionCurves curves;
  unsigned order = ~0U;
};

} // namespace faultnet
