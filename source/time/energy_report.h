#pragma once

#include "time/state.h"

namespace faultnet {

/// The message with which the watch stops a run: when, where, and what to do. Collective.
std::string describe_created_energy(const Model &model, const State &state, const Motion &bulk);

} // namespace faultnet
