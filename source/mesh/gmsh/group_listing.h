#pragma once

#include "mesh/gmsh/grouped_mesh.h"

namespace faultnet {

/// Lines on a mesh's groups, with their sizes and extents and what the input makes of each. The
/// input may still be incomplete or wrong.
std::string list_groups(const GroupedMesh &mesh, const Settings &top_level);

} // namespace faultnet
