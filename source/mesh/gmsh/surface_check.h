#pragma once

#include "mesh/gmsh/group_use.h"

namespace faultnet {

/// Looks for the slips of drawing that leave a valid mesh of another model: untagged faces, regions
/// that were never merged, and faults that stop just short of something. Returns warnings, or
/// throws a MeshError.
std::vector<std::string> check_surface(const GroupedMesh &mesh, const GroupUse &use);

} // namespace faultnet
