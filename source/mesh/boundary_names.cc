#include "mesh/boundary_names.h"

#include <set>

namespace faultnet {

std::string fault_side_name(std::size_t fault, bool is_upper) {
  return "\n" + std::to_string(fault) + (is_upper ? " upper" : " lower");
}

BoundaryNames::BoundaryNames(const SplitMesh &mesh) {
  std::map<VertexList, std::set<std::string>> face_names;
  std::map<VertexList, int> face_sheets;
  for (const auto &[name, faces] : mesh.boundaries)
    for (const VertexList &face : faces)
      face_names[sorted(face)].insert(name);
  for (std::size_t f = 0; f < mesh.faults.size(); ++f)
    for (const bool is_upper : {false, true})
      for (const auto &[face, sheet, normal] :
           is_upper ? mesh.faults[f].upper : mesh.faults[f].lower) {
        face_names[sorted(face)].insert(fault_side_name(f, is_upper));
        face_sheets[sorted(face)] = static_cast<int>(sheet);
      }

  std::map<std::pair<std::set<std::string>, int>, unsigned> ids;
  for (const auto &[face, names] : face_names) {
    const int sheet = face_sheets.count(face) > 0 ? face_sheets[face] : -1;
    const auto [entry, is_new] = ids.emplace(std::pair(names, sheet), sheets.size());
    face_ids[face] = entry->second;
    if (!is_new)
      continue;
    sheets.push_back(sheet);
    for (const std::string &name : names)
      name_ids.emplace(name, entry->second);
  }
}

unsigned BoundaryNames::id_of(const VertexList &face) const {
  const auto found = face_ids.find(sorted(face));
  return found == face_ids.end() ? 0 : found->second;
}

std::vector<unsigned> BoundaryNames::ids_of(const std::string &name) const {
  std::vector<unsigned> ids;
  for (auto [entry, end] = name_ids.equal_range(name); entry != end; ++entry)
    ids.push_back(entry->second);
  return ids;
}

std::vector<unsigned> BoundaryNames::ids_of(const std::vector<std::string> &names) const {
  std::vector<unsigned> ids;
  std::set<unsigned> seen;
  for (const std::string &name : names)
    for (const unsigned id : ids_of(name))
      if (seen.insert(id).second)
        ids.push_back(id);
  return ids;
}

} // namespace faultnet
