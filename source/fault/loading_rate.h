#pragma once

#include "fault/model.h"

namespace faultnet {

/// The speed at which the model is driven, in m/s: the largest prescribed slip rate, or the spread
/// of the prescribed velocities if that is larger. Collective.
double loading_rate(const Model &model, double time);

} // namespace faultnet
