#pragma once

#include "mesh/simplex_partition.h"

namespace faultnet {

/// A vertex as the middle of the edge that was split to make it.
struct VertexOrigin {
  /// One more than that of its parents. The coarse mesh has level 0.
  unsigned level;
  /// The keys of that edge's ends.
  std::array<std::uint64_t, 2> parents;
  /// Of the coarse mesh, as SplitMesh::Body has it.
  unsigned part;
};

/// By key, for the vertices that the coarse mesh does not have.
using VertexOrigins = std::map<std::uint64_t, VertexOrigin>;

/// A rank's part of a conforming simplex mesh.
struct RefinedSimplices {
  std::vector<Simplex> cells;
  VertexOrigins origins;
};

/// Grades triangles by red-green refinement (Bank, Sherman and Weiser, 1983), and tetrahedra by
/// bisecting their longest edges (Rivara 1991). Then splits every cell as often as the recipe asks.
/// Collective; the mesh is the same on any number of ranks.
RefinedSimplices refine_simplices(const MeshRecipe &recipe, const Communicator &ranks);

} // namespace faultnet
