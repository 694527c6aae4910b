#pragma once

#include "mortar/mortar.h"

namespace faultnet {

/// How much a node's jump magnifies the nodal values, in the square. It is 1 between matching
/// nodes, and grows without bound where a thin strip of contact is extrapolated to the node.
double magnification(const ContactMap &map, unsigned node);

/// For contact that never changes: gives the area and the forces of each node at the edge of
/// contact to its supported neighbours. That node is then out of contact, and all rows can be
/// rigid.
ContactMap merge_edges(const Mortar &mortar, const ContactMap &map, Vector &force);

} // namespace faultnet
