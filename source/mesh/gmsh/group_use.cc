#include "mesh/gmsh/group_use.h"

#include "base/format.h"

#include <utility>

namespace faultnet {

GroupUse::GroupUse(const GroupedMesh &mesh, const std::vector<const GroupedMesh::Group *> &named) {
  std::vector<std::vector<const GroupedMesh::Group *>> memberships(mesh.cells.size());
  for (auto group = named.rbegin(); group != named.rend(); ++group)
    for (const unsigned cell : (*group)->members)
      memberships[cell].push_back(*group);

  std::map<std::vector<const GroupedMesh::Group *>, unsigned> numbers;
  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell) {
    if (memberships[cell].empty())
      memberships[cell] = {mesh.group_of(cell)};
    const auto [number, is_new] = numbers.emplace(memberships[cell], bodies.size());
    body_of.push_back(number->second);
    if (!is_new)
      continue;
    Body &body = bodies.emplace_back();
    for (const GroupedMesh::Group *group : memberships[cell])
      body.groups.push_back(group != nullptr ? group->name : mesh.name_of(cell));
    body.name = join(body.groups, " in ");
  }
}

std::vector<const FaultFaces *> GroupUse::faults_by_face(const GroupedMesh &mesh) const {
  std::vector<const FaultFaces *> fault_of(mesh.faces.size());
  for (const FaultFaces &fault : faults)
    for (const unsigned face : fault.faces)
      if (const FaultFaces *other = std::exchange(fault_of[face], &fault))
        throw MeshError("The faults '" + other->name + "' and '" + fault.name +
                        "' both have the face" + mesh.at(face) +
                        ". Faults may meet and cross, but not overlap.");
  return fault_of;
}

} // namespace faultnet
