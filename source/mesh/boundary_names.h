#pragma once

#include <faultnet/mesh/geometry.h>

#include <set>

namespace faultnet {

/// Gives boundary ids to the named faces of a mesh. A face may have several names, so an id stands
/// for a set of them. Id 0 has none.
class BoundaryNames {
public:
  explicit BoundaryNames(const CoarseMesh &mesh);

  /// For a face of the coarse mesh, with its vertices in any order.
  unsigned id_of(unsigned body, const VertexList &face) const;

  std::vector<unsigned> ids_of(const std::string &name) const;
  bool is_fault_side(unsigned id) const { return on_fault[id] != 0; }

private:
  std::map<std::pair<unsigned, VertexList>, unsigned> face_ids;
  std::multimap<std::string, unsigned> name_ids;
  std::vector<char> on_fault{0};
};

} // namespace faultnet
