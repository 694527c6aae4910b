#pragma once

#include "bulk/boundary_faces.h"
#include "bulk/face_element.h"

namespace faultnet {

/// A trace node, as all ranks know it.
struct NodeRecord {
  /// Its number among all trace nodes, which does not depend on the ranks.
  unsigned global;
  /// Its number when the nodes are counted rank by rank, which tells its owner.
  int index;
  int bulk_node;
  Point position;
};

/// One side of a fault with the faces of all ranks, while the network is set up.
struct WholeSide {
  /// Numbers the side's nodes from `first_global_node` on, in the order of its faces. In two
  /// dimensions that is along the fault. Their `index` is left to the caller. Collective.
  WholeSide(const CoarseMesh &mesh, const Bodies &bodies, std::size_t fault, bool is_upper,
            unsigned first_global_node, const Settings &geometry);

  /// Segments or triangles that cover the side, between its nodes. Hanging nodes are left out.
  std::vector<VertexList> facets() const;

  unsigned body;
  /// Their terms' nodes are places in `nodes`.
  std::vector<BoundaryFace> faces;
  FaceElement element;
  std::vector<NodeRecord> nodes;
};

} // namespace faultnet
