#pragma once

#include "time/state.h"

namespace faultnet {

/// Lines on the mesh, and for each fault on its process zone and nucleation length, with a warning
/// where the mesh is too coarse for them. Collective.
std::vector<std::string> describe_resolution(const Model &model, const State &initial);

} // namespace faultnet
