#pragma once

#include "fault/faults.h"
#include "mortar/contact_map.h"

namespace faultnet {

/// How much a node's jump magnifies the nodal values, in the square. It is 1 between matching
/// nodes, and grows without bound where a thin strip of contact is extrapolated to the node.
double magnification(const ContactMap &map, unsigned node);

/// The displacement per force of a node's contact. It is zero once the node is supported. Towards
/// no contact it becomes that of one cell of rock on the area that is left, so that the node's
/// traction stays bounded.
double edge_compliance(const ContactMap &map, const WallRock &rock, unsigned node);

/// For contact that never changes: gives the area and the forces of each node at the edge of
/// contact to its supported neighbours. That node is then out of contact, and all rows can be
/// rigid. Collective.
ContactMap merge_edges(const ContactMap &map, const Neighbours &neighbours, Vector &force);

} // namespace faultnet
