#pragma once

#include "mesh/grading.h"

namespace faultnet {

/// A conforming simplex mesh, and for each vertex the edge whose midpoint it is.
struct RefinedSimplices {
  struct Birth {
    /// Zero for a vertex of the coarse mesh.
    unsigned level;
    std::array<unsigned, 2> parents;
  };

  BodyMesh mesh;
  std::vector<Birth> births;
};

/// Grades triangles by red-green refinement (Bank, Sherman and Weiser, 1983), then splits every
/// triangle or tetrahedron as often as `grading` asks.
RefinedSimplices refine_simplices(const BodyMesh &coarse, const Grading &grading,
                                  unsigned dimension);

} // namespace faultnet
