#pragma once

#include "mortar/weak_values.h"

/// The contact of a fault whose other side is not meshed. All of it faces a wall at rest, which for
/// a mirror image is the plane of symmetry.
namespace faultnet {

/// Takes the place of the segments. `points` are those of the trace nodes.
void integrate_at_wall(const Fault &fault, const std::vector<Point> &points, WeakValues &result);

/// Takes the wall out of the fault's weights, and makes their jumps those of the whole slip.
Rows without_wall(const Fault &fault, const Rows &weights);

} // namespace faultnet
