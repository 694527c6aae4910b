#pragma once

#include "mesh/split_mesh.h"

namespace faultnet {

/// Checks the mesh that a geometry plugin has given, and numbers its vertices through. Throws a
/// MeshError.
SplitMesh take_plugin_mesh(const CoarseMesh &given, unsigned dimension);

} // namespace faultnet
