#pragma once

#include "mesh/grading.h"
#include "mesh/simplex_partition.h"

namespace faultnet {

/// A vertex as the mean of the vertices of the edge, face or cell that was split to make it.
struct VertexOrigin {
  /// Zero, with no parents, for a vertex of the coarse mesh.
  unsigned level = 0;
  Corners parents;
};

/// A rank's part of a conforming simplex mesh.
struct RefinedSimplices {
  std::vector<Simplex> cells;
  /// For the vertices that the coarse mesh does not have.
  std::map<Point, VertexOrigin> origins;
};

/// Grades triangles by red-green refinement (Bank, Sherman and Weiser, 1983), then splits every
/// triangle or tetrahedron as often as `grading` asks. Collective; the mesh is the same on any
/// number of ranks.
RefinedSimplices refine_simplices(std::vector<Simplex> share, const Grading &grading,
                                  unsigned dimension, const Communicator &ranks);

} // namespace faultnet
