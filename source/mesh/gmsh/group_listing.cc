#include "mesh/gmsh/group_listing.h"

#include "base/format.h"
#include "mesh/gmsh/group_names.h"
#include "mesh/gmsh/group_use.h"

#include <algorithm>

namespace faultnet {
namespace {

using Group = GroupedMesh::Group;

std::string counted(std::size_t n, const std::string &noun) {
  return std::to_string(n) + " " + noun + (n == 1 ? "" : "s");
}

std::string size_of(const GroupedMesh &mesh, const Group &group) {
  const std::string noun = group.dimension == mesh.dimension       ? "cell"
                           : group.dimension + 1 == mesh.dimension ? "face"
                           : group.dimension == 1                  ? "edge"
                                                                   : "point";
  const std::array<std::string, 4> units = {"", " m", " m^2", " m^3"};
  return counted(group.n_elements, noun) +
         (group.dimension > 0 ? ", " + format(group.measure, 4) + units[group.dimension] : "") +
         ", from " + format(group.extent.lower, mesh.dimension) + " to " +
         format(group.extent.upper, mesh.dimension);
}

std::string role_of_faces(const GroupedMesh &mesh, const Group &group) {
  const auto n_outer = static_cast<std::size_t>(
      std::count_if(group.members.begin(), group.members.end(),
                    [&](unsigned face) { return mesh.faces[face].is_outer(); }));
  if (group.stray)
    return "ignored; not all of it lies on faces of cells";
  if (n_outer == group.members.size())
    return "not named, so free; on the outer surface, it can be a Boundary or one of the Faults";
  return n_outer == 0
             ? "ignored; inside the rock, it can be one of the Faults"
             : "not named; it can be one of the Faults inside the rock, and a Boundary outside";
}

} // namespace

std::string list_groups(const GroupedMesh &mesh, const Settings &top_level) {
  const Settings gmsh = top_level.subsection("Geometry").subsection("Gmsh");
  const GroupNames cells(mesh, mesh.dimension);
  const GroupNames faces(mesh, mesh.dimension - 1);
  std::map<const Group *, std::string> roles;
  const auto assign = [&](const GroupNames &groups, const std::vector<std::string> &names,
                          const std::string &role) {
    GroupNames::Groups found;
    for (const std::string &name : names)
      for (const Group *group : groups.matching(name)) {
        std::string &known = roles[found.emplace_back(group)];
        known += (known.empty() ? "" : ", and ") + role;
      }
    return found;
  };
  assign(faces, top_level.names("Boundary"), "a boundary with conditions");
  assign(faces, gmsh.list("Faults"), "a fault");
  if (gmsh.is_set("Upper sides")) {
    assign(faces, gmsh.list("Lower sides"), "the lower side of a fault");
    assign(faces, gmsh.list("Upper sides"), "the upper side of a fault");
  }
  const GroupUse use(mesh, assign(cells, top_level.names("Body"), "a body with its own material"));
  for (const GroupUse::Body &body : use.bodies)
    for (const Group *group : cells.matching(body.name))
      roles.emplace(group, "a body with the general Material");

  Box extent;
  for (const VertexList &cell : mesh.cells)
    for (const unsigned vertex : cell)
      extent.include(mesh.points[vertex]);
  std::string text = "The mesh has " + counted(mesh.cells.size(), "cell") + " of order " +
                     std::to_string(mesh.order) + ", from " + format(extent.lower, mesh.dimension) +
                     " to " + format(extent.upper, mesh.dimension) + " m, and " +
                     counted(mesh.groups.size(), "group") + ".\n";
  for (unsigned dimension = mesh.dimension + 1; dimension-- > 0;)
    for (const Group &group : mesh.groups)
      if (group.dimension == dimension)
        text += "  '" + group.name + "': " + size_of(mesh, group) + "\n      " +
                (roles.count(&group) > 0           ? roles[&group]
                 : dimension + 1 == mesh.dimension ? role_of_faces(mesh, group)
                 : dimension == mesh.dimension     ? "ignored; its cells are in other bodies"
                                                   : "ignored") +
                "\n";
  return text;
}

} // namespace faultnet
