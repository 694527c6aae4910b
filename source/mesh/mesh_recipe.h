#pragma once

#include "mesh/boundary_names.h"
#include "mesh/grading.h"

namespace faultnet {

/// What a triangulation is made from.
struct MeshRecipe {
  const SplitMesh &coarse;
  const BoundaryNames &boundaries;
  /// One for each body of the coarse mesh.
  const std::vector<Grading> &gradings;
  /// The bodies that go into the triangulation.
  std::vector<unsigned> bodies;
  /// Whether the elements can follow a curve, as those above degree 1 can.
  bool keeps_curves;
};

} // namespace faultnet
