#pragma once

#include "fault/whole_side.h"

#include <set>

namespace faultnet {

/// Sets the kind of each node, from the sheets that its node in the bulk lies on. `sides` are the
/// lower sides of all faults, and then the upper ones.
void find_tips_and_junctions(std::vector<WholeSide> &sides);

/// Gives each tip and junction of a lower side its heirs: the nearest nodes that have rows. Those
/// whose node in the bulk is among the `dirichlet_nodes` would pass no traction on, and come last.

void choose_heirs(WholeSide &side, const std::set<int> &dirichlet_nodes);

} // namespace faultnet
