#pragma once

#include "time/state.h"

#include <faultnet/postprocess/postprocessor.h>

namespace faultnet {

std::vector<FaultView> make_fault_views(const Model &model);

/// Fills in all that the state knows.
void describe_state(const Model &model, const State &state, Snapshot &snapshot);

} // namespace faultnet
