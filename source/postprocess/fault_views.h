#pragma once

#include "stepping/state.h"

#include <faultnet/postprocess/postprocessor.h>

/// The faults as postprocessors see them: whole, however they are distributed. Collective.
namespace faultnet {

std::vector<FaultView> make_fault_views(const Faults &faults);

/// Fills in all that the state knows. Unless `on_all_ranks`, only the first rank gets the faults.
void describe_state(const Faults &faults, const Scales &scales, const State &state,
                    bool on_all_ranks, Snapshot &snapshot);

} // namespace faultnet
