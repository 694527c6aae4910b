#pragma once

#include "fault/conditions.h"
#include "solver/interface_law.h"
#include "stepping/state.h"

namespace faultnet {

/// Sets one fault's friction state at the end of the step that the law's curves have been started
/// for. What is open, out of contact or not governed by friction keeps its state.
void advance_friction_state(const FaultConditions &conditions, std::size_t fault, InterfaceLaw &law,
                            const State &old, State &next);

} // namespace faultnet
