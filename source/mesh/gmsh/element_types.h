#pragma once

#include <faultnet/mesh/geometry.h>

namespace faultnet {

/// One of Gmsh's types of element. Its nodes are the corners, then those inside each edge, and then
/// the rest.
struct ElementType {
  /// Null for a type that faultnet does not read.
  static const ElementType *find(int number);

  unsigned dimension;
  unsigned n_corners;
  unsigned order;
  unsigned n_nodes;
  /// The ends of each edge, in the order of the nodes.
  std::vector<VertexList> edges;
  /// The corners round each of the remaining nodes, where those are the centres of a quadrilateral
  /// or a hexahedron and its faces.
  std::vector<VertexList> centres;
};

} // namespace faultnet
