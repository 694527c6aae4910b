#pragma once

#include "mesh/gmsh/group_use.h"
#include "mesh/split_mesh.h"

namespace faultnet {

/// Splits a mesh along its faults. Round a vertex, the cells that can reach each other without
/// crossing a fault share one copy of it. Tips, branches and crossings all follow from that.
/// Throws a MeshError.
SplitMesh split_along_faults(const GroupedMesh &mesh, const GroupUse &use);

} // namespace faultnet
