#pragma once

#include "mesh/split_mesh.h"

namespace faultnet {

/// Checks the mesh that a geometry plugin has given, and numbers its vertices through. Errors are
/// laid at the `geometry` subsection.
SplitMesh take_plugin_mesh(const CoarseMesh &given, unsigned dimension, const Settings &geometry);

} // namespace faultnet
