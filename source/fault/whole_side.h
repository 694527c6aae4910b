#pragma once

#include "bulk/boundary_conditions.h"
#include "fault/fault_side.h"

namespace faultnet {

/// A trace node, as all ranks know it.
struct NodeRecord {
  /// Its number among all trace nodes, which does not depend on the ranks.
  unsigned global;
  /// Its number when the nodes are counted rank by rank, which tells its owner.
  int index;
  int bulk_node;
  Point position;
  NodeKind kind;
};

/// One side of a fault with the faces of all ranks, while the network is set up.
struct WholeSide {
  /// Numbers the side's nodes from `first_global_node` on, in the order of its faces. In two
  /// dimensions that is along the fault. Sheets that meet have a node each. Their `index` and
  /// `kind` are left to the caller. Collective.
  WholeSide(const SplitMesh &mesh, const Bodies &bodies, std::size_t fault, bool is_upper,
            unsigned first_global_node, const Settings &geometry);

  /// Segments or triangles that cover the side, between its nodes. Hanging nodes are left out.
  std::vector<VertexList> facets() const;

  unsigned first_global_node;
  /// Their terms' nodes are places in `nodes`.
  std::vector<BoundaryFace> faces;
  FaceElement element;
  std::vector<NodeRecord> nodes;
  /// On a lower side, by places in `nodes`.
  std::vector<Handover> handovers;
};

/// The lower sides of all faults, and then the upper ones, with their junctions. Collective.
std::vector<WholeSide> gather_sides(const SplitMesh &mesh, const Bodies &bodies,
                                    const BoundaryConditions &boundary, const Settings &geometry);

} // namespace faultnet
