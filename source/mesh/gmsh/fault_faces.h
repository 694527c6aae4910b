#pragma once

#include "mesh/gmsh/grouped_mesh.h"
#include "mesh/slip_convention.h"

namespace faultnet {

/// A fault among the faces of a mesh that is not yet split.
struct FaultFaces {
  std::string name;
  std::vector<unsigned> faces;
  /// For each of those: whether its first cell is on the lower side. The second is on the other.
  std::vector<bool> starts_below{};
  OtherSide other_side = OtherSide::meshed;
  SlipConvention convention{};
};

/// A *ridge* is an end of a segment or an edge of a polygon. For each, by its sorted vertices:
/// which of some faces have it, as places in `faces`.
std::map<VertexList, std::vector<unsigned>> faces_by_ridge(const GroupedMesh &mesh,
                                                           const std::vector<unsigned> &faces);

} // namespace faultnet
