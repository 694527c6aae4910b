// A libFuzzer target for Gmsh files, from their bytes to the split mesh. contrib/fuzz builds and
// runs it.

#include "mesh/bare_faces.h"
#include "mesh/gmsh/side_rule.h"
#include "mesh/gmsh/splitting.h"
#include "mesh/outer_surface.h"

#include <algorithm>
#include <cstdint>
#include <fstream>

namespace faultnet {
namespace {

/// A group's first letter says what the input would make of it.
SplitMesh split(const GroupedMesh &mesh) {
  std::vector<const GroupedMesh::Group *> bodies;
  for (const GroupedMesh::Group &group : mesh.groups)
    if (group.dimension == mesh.dimension && group.name[0] == 'b')
      bodies.push_back(&group);
  GroupUse use(mesh, bodies);
  use.allows_untagged_faces = true;
  for (const GroupedMesh::Group &group : mesh.groups) {
    if (group.dimension + 1 != mesh.dimension || group.stray)
      continue;
    if (group.name[0] == 'b')
      use.boundaries.push_back(&group);
    if (group.name[0] != 'f')
      continue;
    FaultFaces &fault = use.faults.emplace_back(FaultFaces{group.name, group.members});
    if (is_one_sided(mesh, fault.faces) && !is_between_two_bodies(mesh, fault.faces, use.body_of))
      fault.other_side = OtherSide::mirror;
    SideChoice choice;
    choice.cells = group.name.back() == 'b' && !bodies.empty() ? bodies[0] : nullptr;
    choose_sides(mesh, use.body_of, choice, fault);
  }
  return split_along_faults(mesh, use);
}

} // namespace
} // namespace faultnet

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  using namespace faultnet;
  std::ofstream("fuzz.msh", std::ios::binary)
      << std::string(reinterpret_cast<const char *>(data), size);
  try {
    MshFile file("fuzz.msh");
    unsigned dimension = 2;
    for (const MshFile::Element &element : file.elements)
      dimension = std::max(dimension, element.dimension);
    SplitMesh mesh = split(GroupedMesh(std::move(file), dimension, 1));
    // The program cuts mixed cells first.
    const auto is_like_first = [&](const SplitMesh::Body &body) {
      return std::all_of(body.cells.begin(), body.cells.end(), [&](const VertexList &cell) {
        return cell.size() == mesh.bodies[0].cells[0].size();
      });
    };
    if (std::all_of(mesh.bodies.begin(), mesh.bodies.end(), is_like_first))
      mend_bare_faces(mesh);
    for (const SplitMesh::Body &body : mesh.bodies)
      for (const VertexList &cell : body.cells)
        QuadraticMap(mesh.corners(cell), dimension, mesh.middles).smallest_jacobian();
    OuterSurface(mesh).stand_in_for({});
  } catch (const MeshError &) {
  }
  return 0;
}
