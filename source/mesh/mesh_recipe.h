#pragma once

#include "mesh/boundary_names.h"
#include "mesh/grading.h"

namespace faultnet {

/// What a triangulation is made from.
struct MeshRecipe {
  const CoarseMesh &coarse;
  const BoundaryNames &boundaries;
  /// One for each body of the coarse mesh.
  const std::vector<Grading> &gradings;
  /// The bodies that go into the triangulation.
  std::vector<unsigned> bodies;
};

} // namespace faultnet
