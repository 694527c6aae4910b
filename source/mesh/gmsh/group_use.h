#pragma once

#include "mesh/gmsh/fault_faces.h"

namespace faultnet {

/// What an input makes of the groups of a mesh.
struct GroupUse {
  struct Body {
    std::string name;
    /// As SplitMesh has them.
    std::vector<std::string> groups;
  };

  /// A cell's body follows from those of its groups that have a `subsection Body`. These are
  /// `named`, in the order of the input. If it is in none of them, its smallest group is its body.
  GroupUse(const GroupedMesh &mesh, const std::vector<const GroupedMesh::Group *> &named);

  /// Null off the faults. Throws a MeshError if a face is in two.
  std::vector<const FaultFaces *> faults_by_face(const GroupedMesh &mesh) const;

  /// The name of the body of a face's first cell, in quotes.
  std::string body_at(const GroupedMesh &mesh, unsigned face) const {
    return "'" + bodies[body_of[mesh.faces[face].cells[0]]].name + "'";
  }

  std::vector<Body> bodies;
  /// By cell.
  std::vector<unsigned> body_of;
  std::vector<FaultFaces> faults;
  /// The groups of faces that have a `subsection Boundary`.
  std::vector<const GroupedMesh::Group *> boundaries;
  bool allows_untagged_faces = false;
};

} // namespace faultnet
