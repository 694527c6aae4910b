#pragma once

#include "bulk/boundary_conditions.h"
#include "fault/network.h"

namespace faultnet {

/// The directions of the fault rows, and the rows that a boundary's velocity governs.
class FaultFrames {
public:
  /// Collective.
  FaultFrames(const FaultNetwork &network, const BoundaryConditions &boundary,
              const Settings &geometry);

  /// Writes the directions of a node's rows, one after the other, once its normal has turned.
  void write_axes(unsigned node, const Point &normal, double *axes) const;

  /// The undeformed normal of a fault node.
  const Point &normal(unsigned node) const { return frames[node][2]; }

  /// By row: whether a Dirichlet condition governs it, so that the fault must leave it alone.
  std::vector<char> is_dirichlet, is_dirichlet_while_settling;
  /// By row: whether it only goes on bearing the traction that it settled with. These are the
  /// Dirichlet rows, and the normal ones against a mirror image, which moves along with them.
  std::vector<char> is_passive;
  /// By trace node, with the first ghosts: whether it has such a condition in any direction.
  std::vector<char> is_on_boundary;

private:
  void choose_frame(unsigned node, Point normal, const Point &guide, const double *levels);

  const FaultNetwork &network;
  /// The undeformed tangents and normal of each fault node.
  std::vector<std::array<Point, 3>> frames;
};

} // namespace faultnet
