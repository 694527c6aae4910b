#include "mesh/gmsh/splitting.h"

#include "base/disjoint_sets.h"
#include "base/point_arithmetic.h"
#include "mesh/gmsh/surface_check.h"

#include <algorithm>
#include <set>

namespace faultnet {
namespace {

class Splitter {
public:
  Splitter(const GroupedMesh &mesh, const GroupUse &use)
      : mesh(mesh), use(use), fault_of(use.faults_by_face(mesh)), copies(mesh.cells.size()) {
    result.dimension = mesh.dimension;
    result.order = std::min(mesh.order, 2U);
    result.middles = mesh.middles;

    copy_vertices();
    add_faults();
    add_boundaries();
    for (const std::string &warning : check_surface(mesh, use))
      result.remarks.push_back(warning);
    if (mesh.is_cut)
      result.remarks.emplace_back(
          "Note: the mesh has prisms or pyramids, so all its cells are cut into tetrahedra.");
    if (mesh.order > 2)
      result.remarks.push_back("Note: the mesh is of order " + std::to_string(mesh.order) +
                               ". Its edges are taken as parabolas through their middles.");
  }

  SplitMesh result;

private:
  unsigned corner_of(unsigned cell, unsigned vertex) const {
    const VertexList &vertices = mesh.cells[cell];
    return std::find(vertices.begin(), vertices.end(), vertex) - vertices.begin();
  }

  // Stored runs rely on the order: body by body, and within each as the file has the cells.
  void copy_vertices() {
    const unsigned stride = 1U << mesh.dimension;
    DisjointSets corners(mesh.cells.size() * stride);
    for (unsigned f = 0; f < mesh.faces.size(); ++f)
      if (const auto &[vertices, cells] = mesh.faces[f];
          !mesh.faces[f].is_outer() && fault_of[f] == nullptr)
        for (const unsigned vertex : vertices)
          corners.join(cells[0] * stride + corner_of(cells[0], vertex),
                       cells[1] * stride + corner_of(cells[1], vertex));

    std::vector<std::vector<unsigned>> cells_by_body(use.bodies.size());
    for (unsigned cell = 0; cell < mesh.cells.size(); ++cell)
      cells_by_body[use.body_of[cell]].push_back(cell);
    std::vector<int> numbers(mesh.cells.size() * stride, -1);
    for (std::size_t b = 0; b < use.bodies.size(); ++b) {
      result.bodies.push_back({use.bodies[b].name, use.bodies[b].groups, {}});
      for (const unsigned cell : cells_by_body[b]) {
        for (unsigned v = 0; v < mesh.cells[cell].size(); ++v) {
          int &number = numbers[corners.find(cell * stride + v)];
          if (number < 0) {
            number = static_cast<int>(result.vertices.size());
            result.vertices.push_back(mesh.points[mesh.cells[cell][v]]);
          }
          copies[cell].push_back(number);
        }
        result.bodies[b].cells.push_back(copies[cell]);
      }
    }
  }

  /// The copies of a face's vertices that its first or second cell has.
  VertexList side_of(unsigned face, unsigned which) const {
    const unsigned cell = mesh.faces[face].cells[which];
    VertexList vertices = mesh.faces[face].vertices;
    for (unsigned &vertex : vertices)
      vertex = copies[cell][corner_of(cell, vertex)];
    return vertices;
  }

  /// Whether the faces round a ridge are one stretch of a fault. Sides that share their nodes may
  /// go on as two that do not.
  bool is_one_sheet(const std::vector<unsigned> &around) const {
    std::vector<Point> outer;
    for (const unsigned face : around) {
      if (fault_of[face] != fault_of[around[0]])
        return false;
      if (mesh.faces[face].is_outer())
        outer.push_back(unit(mesh.area_vector(face)));
    }
    return around.size() == 2 ||
           (around.size() == 3 && outer.size() == 2 && dot(outer[0], outer[1]) < -0.9);
  }

  void add_faults() {
    std::vector<unsigned> all;
    for (const FaultFaces &fault : use.faults)
      all.insert(all.end(), fault.faces.begin(), fault.faces.end());
    DisjointSets sheets(all.size());
    for (const auto &[ridge, places] : faces_by_ridge(mesh, all)) {
      std::vector<unsigned> around;
      for (const unsigned place : places)
        around.push_back(all[place]);
      for (std::size_t i = 1; i < places.size() && is_one_sheet(around); ++i)
        sheets.join(places[0], places[i]);
    }
    // Where the sides were meshed apart, only a search can tell which faces are in contact.
    std::map<const FaultFaces *, unsigned> first_outer;
    for (unsigned i = 0; i < all.size(); ++i)
      if (mesh.faces[all[i]].is_outer() && fault_of[all[i]]->other_side == OtherSide::meshed)
        sheets.join(i, first_outer.emplace(fault_of[all[i]], i).first->second);

    unsigned next = 0;
    for (const FaultFaces &fault : use.faults) {
      std::vector<unsigned> of_faces;
      for (std::size_t i = 0; i < fault.faces.size(); ++i)
        of_faces.push_back(sheets.find(next++));
      add_fault(fault, of_faces);
    }
  }

  void add_fault(const FaultFaces &fault, const std::vector<unsigned> &sheets) {
    SplitMesh::Fault &added = result.faults.emplace_back(
        SplitMesh::Fault{fault.name, {}, {}, fault.other_side, fault.convention});
    std::array<std::set<unsigned>, 2> bodies;
    std::set<std::pair<unsigned, bool>> sides_of_sheets;

    for (unsigned i = 0; i < fault.faces.size(); ++i) {
      const unsigned f = fault.faces[i];
      for (unsigned which = 0; which < (mesh.faces[f].is_outer() ? 1 : 2); ++which) {
        const bool is_below = fault.starts_below[i] == (which == 0);
        (is_below ? added.lower : added.upper)
            .push_back(
                {side_of(f, which), sheets[i], (which == 0 ? 1. : -1.) * mesh.area_vector(f)});
        sides_of_sheets.emplace(sheets[i], is_below);
        bodies[is_below ? 0 : 1].insert(use.body_of[mesh.faces[f].cells[which]]);
      }
    }
    for (unsigned i = 0; i < fault.faces.size() && fault.other_side == OtherSide::meshed; ++i)
      if (sides_of_sheets.count({sheets[i], false}) == 0 ||
          sides_of_sheets.count({sheets[i], true}) == 0)
        throw MeshError(
            "Fault '" + fault.name + "' has two sides in places, but only one" +
            mesh.at(fault.faces[i]) +
            ". Make a fault of its own of the part on the outer surface, or a Boundary.");
    if (bodies[0].size() == 1 && bodies[1].size() == 1 && bodies[0] != bodies[1]) {
      added.convention.lower_body = use.bodies[*bodies[0].begin()].name;
      added.convention.upper_body = use.bodies[*bodies[1].begin()].name;
    }
  }

  void add_boundaries() {
    for (unsigned face = 0; face < mesh.faces.size(); ++face)
      if (mesh.faces[face].is_outer() && fault_of[face] == nullptr)
        result.outer_faces.push_back(side_of(face, 0));
    for (const GroupedMesh::Group &group : mesh.groups) {
      if (group.dimension + 1 != mesh.dimension)
        continue;
      std::optional<unsigned> inner;
      for (const unsigned face : group.members)
        if (fault_of[face] == nullptr && mesh.faces[face].is_outer())
          result.boundaries[group.name].push_back(side_of(face, 0));
        else if (fault_of[face] == nullptr)
          inner = face;
      if (std::count(use.boundaries.begin(), use.boundaries.end(), &group) == 0)
        continue;
      if (!inner && result.boundaries.count(group.name) == 0)
        throw MeshError("'" + group.name + "' lies on fault '" + fault_of[group.members[0]]->name +
                        "', for instance" + mesh.at(group.members[0]) +
                        ", so it cannot be a Boundary.");
      if (!inner)
        continue;
      const std::string problem = "'" + group.name + "' has faces inside body " +
                                  use.body_at(mesh, *inner) + ", for instance" + mesh.at(*inner) +
                                  ", and a Boundary sets conditions only on the outer surface. ";
      if (result.boundaries.count(group.name) == 0)
        throw MeshError(problem + "To prescribe slip there, make it one of the Faults.");
      result.remarks.push_back(
          "Warning: " + problem +
          "Those faces are welded, unless the group is also one of the Faults.");
    }
  }

  const GroupedMesh &mesh;
  const GroupUse &use;
  /// By face. Null off the faults.
  std::vector<const FaultFaces *> fault_of;
  /// By cell: its vertices in the result.
  std::vector<VertexList> copies;
};

} // namespace

SplitMesh split_along_faults(const GroupedMesh &mesh, const GroupUse &use) {
  return std::move(Splitter(mesh, use).result);
}

} // namespace faultnet
