#pragma once

#include "mesh/split_mesh.h"

namespace faultnet {

/// The side of a fault counts as a boundary, under a name that no user can type.
std::string fault_side_name(std::size_t fault, bool is_upper);

/// Gives boundary ids to the named faces of a mesh. A face may have several names, so an id stands
/// for a set of them, and on a fault for a sheet too. Id 0 has none.
class BoundaryNames {
public:
  explicit BoundaryNames(const SplitMesh &mesh);

  /// For a face of the coarse mesh, with its vertices in any order.
  unsigned id_of(const VertexList &face) const;

  std::vector<unsigned> ids_of(const std::string &name) const;

  /// Each id comes once.
  std::vector<unsigned> ids_of(const std::vector<std::string> &names) const;

  bool is_fault_side(unsigned id) const { return sheets[id] >= 0; }

  /// -1 off the faults.
  int sheet_of(unsigned id) const { return sheets[id]; }

private:
  std::map<VertexList, unsigned> face_ids;
  std::multimap<std::string, unsigned> name_ids;
  std::vector<int> sheets{-1};
};

} // namespace faultnet
