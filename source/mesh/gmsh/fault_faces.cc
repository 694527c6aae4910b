#include "mesh/gmsh/fault_faces.h"

namespace faultnet {

std::vector<VertexList> ridges_of(const VertexList &face) {
  std::vector<VertexList> ridges = faces_of(face, face.size() == 2 ? 1 : 2);
  for (VertexList &ridge : ridges)
    ridge = sorted(ridge);
  return ridges;
}

std::map<VertexList, std::vector<unsigned>> faces_by_ridge(const GroupedMesh &mesh,
                                                           const std::vector<unsigned> &faces) {
  std::map<VertexList, std::vector<unsigned>> all;
  for (unsigned i = 0; i < faces.size(); ++i)
    for (const VertexList &ridge : ridges_of(mesh.faces[faces[i]].vertices))
      all[ridge].push_back(i);
  return all;
}

} // namespace faultnet
