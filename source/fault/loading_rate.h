#pragma once

#include "fault/faults.h"

namespace faultnet {

/// The speed at which the model is driven, in m/s: the largest prescribed slip rate, or the spread
/// of the prescribed velocities if that is larger. Collective.
double loading_rate(const BoundaryConditions &boundary, const Faults &faults, double time);

} // namespace faultnet
