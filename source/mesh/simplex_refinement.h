#pragma once

#include "mesh/simplex_partition.h"

namespace faultnet {

/// A vertex as the middle of the edge that was split to make it.
struct VertexOrigin {
  /// One more than that of its parents. The coarse mesh has level 0.
  unsigned level;
  std::array<Point, 2> parents;
};

/// By body and position, for the vertices that the coarse mesh does not have.
using VertexOrigins = std::map<std::pair<unsigned, Point>, VertexOrigin>;

/// A rank's part of a conforming simplex mesh.
struct RefinedSimplices {
  std::vector<Simplex> cells;
  VertexOrigins origins;
};

/// Grades triangles by red-green refinement (Bank, Sherman and Weiser, 1983), then splits every
/// triangle or tetrahedron as often as the recipe asks. Collective; the mesh is the same on any
/// number of ranks.
RefinedSimplices refine_simplices(const MeshRecipe &recipe, unsigned dimension,
                                  const Communicator &ranks);

} // namespace faultnet
