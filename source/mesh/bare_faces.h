#pragma once

#include "mesh/split_mesh.h"

namespace faultnet {

/// A fault face is *bare* if all its vertices are tips or junctions, so that none can carry its
/// friction. Among simplices, such a face gets a vertex in its middle. Among hypercubes it is
/// listed for refinement, or welded if its two sides have all their vertices in common. Throws a
/// MeshError if that leaves nothing of a sheet.
void mend_bare_faces(SplitMesh &mesh);

} // namespace faultnet
