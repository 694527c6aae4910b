#pragma once

#include "stepping/state.h"

namespace faultnet {

/// Gives a settled state the friction state that the input leaves to an initial slip rate. Throws
/// an InputError if there is none, or if a law cannot start from it. Collective.
void complete_friction_state(const Settings &top_level, const Faults &faults, bool is_quasi_dynamic,
                             State &state);

} // namespace faultnet
