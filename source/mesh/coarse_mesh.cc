#include "mesh/coarse_mesh.h"

#include "base/format.h"
#include "base/limits.h"
#include "base/point_arithmetic.h"
#include "plugin/catalogue.h"

#include <algorithm>
#include <set>

namespace faultnet {
namespace {

class MeshCheck {
public:
  MeshCheck(const Settings &geometry, unsigned dimension)
      : geometry(geometry), dimension(dimension) {}

  void check_cells(const BodyMesh &body) const {
    if (body.cells.empty())
      fail("Body '" + body.name + "' has no cells.");
    if (static_cast<double>(body.cells.size()) > limits::cells)
      fail("Body '" + body.name + "' has more than the limit of " + format(limits::cells) +
           " cells.");
    for (const VertexList &cell : body.cells) {
      if ((cell.size() != dimension + 1 && cell.size() != 1U << dimension) ||
          *std::max_element(cell.begin(), cell.end()) >= body.vertices.size())
        fail("Body '" + body.name +
             "' has a cell with the wrong number of vertices, or a vertex "
             "that does not exist.");
      const Corners corners = corners_of(body, cell);
      if (cell.size() != body.cells[0].size())
        fail("Body '" + body.name + "' mixes two cell shapes, for instance at " + at(corners) +
             ". Mesh it with one shape.");
      if (!(smallest_jacobian(corners, dimension) > 1e-12 * std::pow(diameter(corners), dimension)))
        fail("The cell of body '" + body.name + "' at " + at(corners) +
             " is inverted or degenerate. Mesh the body again.");
    }
  }

  /// Also puts each face's vertices in the order that its cell has.
  void check_faces(BodyMesh &body) const {
    std::map<VertexList, VertexList> outer_faces;
    for (const VertexList &cell : body.cells)
      for (const VertexList &face : faces_of(cell, dimension))
        if (const auto [place, is_new] = outer_faces.emplace(sorted(face), face); !is_new)
          outer_faces.erase(place);
    for (auto &[name, faces] : body.boundaries)
      for (VertexList &face : faces) {
        if (face.empty() || sorted(face).back() >= body.vertices.size())
          fail("Body '" + body.name + "' has a face with a vertex that does not exist.");
        const auto found = outer_faces.find(sorted(face));
        if (found == outer_faces.end())
          fail("The face at " + at(corners_of(body, face)) + " of " +
               (is_fault_side_name(name) ? "a fault" : "boundary '" + name + "'") +
               " does not lie on the surface of body '" + body.name + "'.");
        face = found->second;
      }
  }

  /// The method needs every node to lie on one fault at most.
  void check_faults_are_apart(const CoarseMesh &mesh) const {
    std::map<std::pair<unsigned, unsigned>, const FaultMesh *> owners;
    for (const FaultMesh &fault : mesh.faults)
      for (const FaultMesh::Side *side : {&fault.lower, &fault.upper})
        for (const VertexList &face : side->faces)
          for (const unsigned vertex : face)
            if (const FaultMesh *other =
                    owners.emplace(std::pair(side->body, vertex), &fault).first->second;
                other != &fault)
              fail("The faults '" + other->name + "' and '" + fault.name + "' intersect at " +
                   format(mesh.bodies[side->body].vertices[vertex], dimension) +
                   ". Faults must stay apart.");
  }

  [[noreturn]] void fail(const std::string &problem) const { geometry.fail("Model name", problem); }

private:
  std::string at(const Corners &corners) const { return format(centre(corners), dimension); }

  const Settings &geometry;
  unsigned dimension;
};

void split_into_triangles(BodyMesh &body) {
  std::vector<VertexList> triangles;
  for (const VertexList &cell : body.cells)
    if (cell.size() == 4)
      triangles.insert(triangles.end(), {{cell[0], cell[1], cell[3]}, {cell[0], cell[3], cell[2]}});
    else
      triangles.push_back(cell);
  body.cells = triangles;
}

} // namespace

CoarseMesh make_coarse_mesh(const Settings &top_level, unsigned dimension) {
  const Settings geometry = top_level.subsection("Geometry");
  CoarseMesh mesh = Registry<Geometry>::create(geometry, "Model name", {dimension})->coarse_mesh();
  const MeshCheck check(geometry, dimension);
  if (mesh.faults.empty())
    check.fail("The geometry has no fault.");
  for (std::size_t f = 0; f < mesh.faults.size(); ++f) {
    const FaultMesh &fault = mesh.faults[f];
    if (fault.lower.body == fault.upper.body ||
        std::max(fault.lower.body, fault.upper.body) >= mesh.bodies.size() ||
        fault.lower.faces.empty() || fault.upper.faces.empty())
      check.fail("Fault '" + fault.name +
                 "' must have faces on two different bodies. Let it cut "
                 "through the model, and lock the part that should not slip.");
    mesh.bodies[fault.lower.body].boundaries[fault_side_name(f, false)] = fault.lower.faces;
    mesh.bodies[fault.upper.body].boundaries[fault_side_name(f, true)] = fault.upper.faces;
  }

  const Settings settings = top_level.subsection("Mesh");
  const bool wants_triangles = settings.choice("Cell shape") == "triangles";
  if (wants_triangles && dimension == 3)
    settings.fail("Cell shape", "Triangles need Dimension = 2. For tetrahedra, use a Gmsh mesh.");
  for (BodyMesh &body : mesh.bodies) {
    check.check_cells(body);
    check.check_faces(body);
    if (wants_triangles)
      split_into_triangles(body);
  }
  check.check_faults_are_apart(mesh);
  return mesh;
}

std::string fault_side_name(std::size_t fault, bool is_upper) {
  return "\n" + std::to_string(fault) + (is_upper ? " upper" : " lower");
}

bool is_fault_side_name(const std::string &name) {
  return name.rfind('\n', 0) == 0;
}

Point mean_normal(const BodyMesh &mesh, const std::vector<VertexList> &edges) {
  std::set<VertexList> wanted;
  for (const VertexList &edge : edges)
    wanted.insert(sorted(edge));
  Point sum{};
  for (const VertexList &cell : mesh.cells)
    for (const VertexList &edge : faces_of(cell, 2))
      if (wanted.count(sorted(edge)) > 0) {
        const Corners ends = corners_of(mesh, edge);
        const Point across = cross({0, 0, 1}, ends[1] - ends[0]);
        sum =
            sum + std::copysign(1., dot(across, ends[0] - centre(corners_of(mesh, cell)))) * across;
      }
  return unit(sum);
}

std::vector<Corners> fault_facets(const BodyMesh &mesh, unsigned dimension) {
  std::vector<Corners> facets;
  for (const auto &[name, faces] : mesh.boundaries)
    if (is_fault_side_name(name))
      for (const VertexList &face : faces)
        for (const Corners &simplex : simplices_of(corners_of(mesh, face), dimension - 1))
          facets.push_back(simplex);
  return facets;
}

} // namespace faultnet
