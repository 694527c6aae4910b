#pragma once

#include "mortar/traces.h"

namespace faultnet {

/// The materials of the lower and the upper body at each fault node. Where an expression jumps at
/// the fault, each side has its own value. Collective.
std::vector<std::array<Properties, 2>> sample_side_materials(const Bodies &bodies,
                                                             const Traces &traces);

} // namespace faultnet
