#pragma once

#include "mesh/gmsh/fault_faces.h"

namespace faultnet {

/// What decides which side of a fault is the lower one. With none of these, the rule does.
struct SideChoice {
  /// The cells on the lower side.
  const GroupedMesh::Group *cells = nullptr;
  /// From the fault toward its lower side.
  std::optional<Point> direction;
  /// Whether the rule is that of faultnet 0.1.0.
  bool is_former_rule = false;
};

/// Whether a group of faces lies on the outer surface with nothing beyond it.
bool is_one_sided(const GroupedMesh &mesh, const std::vector<unsigned> &faces);

/// Whether it consists of two bodies' faces that look toward each other, at whatever distance.
bool is_between_two_bodies(const GroupedMesh &mesh, const std::vector<unsigned> &faces,
                           const std::vector<unsigned> &bodies);

/// Sets the sides of a fault's faces, and the normals of its convention. `bodies` has that of each
/// cell. Throws a MeshError.
///
/// A side is followed round bends and through junctions with other faults. Pieces that face about
/// the same way have their lower sides alike, and their mean normal decides which that is.
void choose_sides(const GroupedMesh &mesh, const std::vector<unsigned> &bodies,
                  const SideChoice &choice, FaultFaces &fault);

} // namespace faultnet
