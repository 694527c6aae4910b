#include "mesh/boundary_names.h"

#include "mesh/coarse_mesh.h"

#include <algorithm>

namespace faultnet {

BoundaryNames::BoundaryNames(const CoarseMesh &mesh) {
  std::map<std::pair<unsigned, VertexList>, std::set<std::string>> face_names;
  for (unsigned body = 0; body < mesh.bodies.size(); ++body)
    for (const auto &[name, faces] : mesh.bodies[body].boundaries)
      for (const VertexList &face : faces)
        face_names[{body, sorted(face)}].insert(name);
  std::map<std::set<std::string>, unsigned> ids;
  for (const auto &[face, names] : face_names) {
    const auto [entry, is_new] = ids.emplace(names, on_fault.size());
    face_ids[face] = entry->second;
    if (!is_new)
      continue;
    on_fault.push_back(std::any_of(names.begin(), names.end(), is_fault_side_name) ? 1 : 0);
    for (const std::string &name : names)
      name_ids.emplace(name, entry->second);
  }
}

unsigned BoundaryNames::id_of(unsigned body, const VertexList &face) const {
  const auto found = face_ids.find({body, sorted(face)});
  return found == face_ids.end() ? 0 : found->second;
}

std::vector<unsigned> BoundaryNames::ids_of(const std::string &name) const {
  std::vector<unsigned> ids;
  for (auto [entry, end] = name_ids.equal_range(name); entry != end; ++entry)
    ids.push_back(entry->second);
  return ids;
}

} // namespace faultnet
