#pragma once

#include "stepping/state.h"

/// Runs check_law() on the faults' laws, at the stresses and states of a run. Collective.
namespace faultnet {

/// A warning for each flaw in the middle of each fault.
std::vector<std::string> law_warnings(const FaultNetwork &network,
                                      const FaultConditions &conditions, const State &state);

/// Tries some twenty nodes of a fault, and throws an InputError that lists the first flaws.
void require_sound_law(const Settings &top_level, const FaultNetwork &network,
                       const FaultConditions &conditions, const State &state, std::size_t fault);

} // namespace faultnet
