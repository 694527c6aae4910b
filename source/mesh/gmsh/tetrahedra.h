#pragma once

#include "mesh/gmsh/msh_file.h"

namespace faultnet {

/// If there are prisms or pyramids, cuts all cells into tetrahedra and all faces into triangles.
/// Returns whether it did.
bool cut_into_tetrahedra(MshFile &file);

} // namespace faultnet
