#pragma once

#include "mesh/shapes.h"

namespace faultnet {

/// Asks the chosen geometry for its mesh and checks it. Each fault side becomes a boundary of its
/// body, under the name that fault_side_name() gives.
CoarseMesh make_coarse_mesh(const Settings &top_level, unsigned dimension);

/// No user can type these names.
std::string fault_side_name(std::size_t fault, bool is_upper);
bool is_fault_side_name(const std::string &name);

/// The faces of a body's fault sides, as segments or triangles.
std::vector<Corners> fault_facets(const BodyMesh &mesh, unsigned dimension);

/// The outward direction of some edges on the surface of a body in two dimensions.
Point mean_normal(const BodyMesh &mesh, const std::vector<VertexList> &edges);

} // namespace faultnet
