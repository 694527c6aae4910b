#pragma once

#include "bulk/boundary_conditions.h"
#include "stepping/state.h"

#include <faultnet/postprocess/postprocessor.h>

namespace faultnet {

/// One for each gauge, from this rank's `readings` of a state. Collective.
std::vector<BoundaryMeans> boundary_means(const BoundaryConditions &boundary, const State &state,
                                          std::vector<BoundaryGauge::Reading> readings);

} // namespace faultnet
