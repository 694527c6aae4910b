#pragma once

#include "algebra/rows.h"
#include "mortar/weak_values.h"

/// Cuts each lower face of a fault into *segments*, each of which faces one upper face, and
/// integrates over them.
namespace faultnet {

struct DisplacedFault {
  const Fault &fault;
  /// As FacingSearch gives them.
  const Rows &candidates;
  /// By trace node: before and after the displacement.
  const std::vector<Point> &points, &positions;
  /// By trace node, on the lower side.
  const std::vector<Point> &normals;
};

/// In two dimensions, faces are projected along the interpolated normals of the lower nodes.
void integrate_in_2d(const DisplacedFault &geometry, WeakValues &result);

/// In three dimensions, they are projected onto the plane of each lower face, and clipped there
/// (Puso 2004).
void integrate_in_3d(const DisplacedFault &geometry, WeakValues &result);

} // namespace faultnet
