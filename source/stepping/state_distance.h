#pragma once

#include "friction/friction_curves.h"
#include "stepping/state.h"

namespace faultnet {

/// The L2 norm over the faults of the difference of two friction states, in the logarithm of each
/// positive variable. This is the paper's measure. Collective.
double state_distance(const FaultConditions &conditions, const ContactMap &map, const Vector &a,
                      const Vector &b);

/// The state that lies `share` of the way from a to b, in the same measure.
Vector blend_states(const FaultConditions &conditions, Vector a, const Vector &b, double share);

/// What the difference of two friction states means for the strength of each listed node, at the
/// slip rates and stresses of `at`. In Pa.
Vector strength_differences(FrictionCurves &curves, const FrictionCurves::Nodes &nodes,
                            const State &at, const Vector &a, const Vector &b);

} // namespace faultnet
