#include "mesh/gmsh/fault_faces.h"

namespace faultnet {

std::map<VertexList, std::vector<unsigned>> faces_by_ridge(const GroupedMesh &mesh,
                                                           const std::vector<unsigned> &faces) {
  std::map<VertexList, std::vector<unsigned>> all;
  for (unsigned i = 0; i < faces.size(); ++i)
    for (const VertexList &ridge : faces_of(mesh.faces[faces[i]].vertices, mesh.dimension - 1))
      all[sorted(ridge)].push_back(i);
  return all;
}

} // namespace faultnet
