#include "mesh/coarse_mesh.h"

#include "base/disjoint_sets.h"
#include "base/format.h"
#include "base/limits.h"
#include "base/point_arithmetic.h"
#include "mesh/bare_faces.h"
#include "mesh/mesh_error.h"
#include "mesh/plugin_mesh.h"
#include "plugin/catalogue.h"

#include <algorithm>
#include <utility>

namespace faultnet {
namespace {

void check_sizes(const SplitMesh &mesh) {
  for (const SplitMesh::Body &body : mesh.bodies)
    if (static_cast<double>(body.cells.size()) > limits::cells)
      throw MeshError("Body '" + body.name + "' has more than the limit of " +
                      format(limits::cells) + " cells.");
}

/// Gmsh bends a cell's edges with no regard to its thickness. To straighten one cell may in turn
/// invert a neighbour.
void straighten_inverted_cells(SplitMesh &mesh) {
  std::vector<std::string> places;
  for (bool has_changed = !mesh.middles.empty(); std::exchange(has_changed, false);)
    for (const SplitMesh::Body &body : mesh.bodies)
      for (const VertexList &cell : body.cells)
        if (const QuadraticMap map(mesh.corners(cell), mesh.dimension, mesh.middles);
            map.is_curved() && !(map.smallest_jacobian() > 0)) {
          mesh.middles.remove_within(mesh.corners(cell));
          places.push_back("body '" + body.name + "' at " +
                           format(centre(mesh.corners(cell)), mesh.dimension));
          has_changed = true;
        }
  if (!places.empty())
    mesh.remarks.push_back(
        "Warning: " + std::to_string(places.size()) +
        " of the cells are made straight, since their curves would invert them. One is in " +
        places[0] +
        ". Mesh the curve more finely there, or set Mesh.HighOrderOptimize = 2 in Gmsh.");
}

void find_parts(SplitMesh &mesh) {
  DisjointSets parts(mesh.bodies.size());
  std::vector<int> users(mesh.vertices.size(), -1);
  for (unsigned b = 0; b < mesh.bodies.size(); ++b)
    for (const VertexList &cell : mesh.bodies[b].cells)
      for (const unsigned vertex : cell)
        if (const int earlier = std::exchange(users[vertex], b); earlier >= 0)
          parts.join(b, earlier);
  for (unsigned b = 0; b < mesh.bodies.size(); ++b)
    mesh.bodies[b].part = parts.find(b);
}

void cut_into_triangles(SplitMesh &mesh, SplitMesh::Body &body) {
  for (const VertexList &cell : std::exchange(body.cells, {})) {
    if (cell.size() == 3) {
      body.cells.push_back(cell);
      continue;
    }
    body.cells.insert(body.cells.end(), {{cell[0], cell[1], cell[3]}, {cell[0], cell[3], cell[2]}});
    const Corners diagonal = mesh.corners({cell[0], cell[3]});
    const QuadraticMap map(mesh.corners(cell), 2, mesh.middles);
    if (map.is_curved())
      mesh.middles.add(diagonal, centre(diagonal) + map.offset({0.5, 0.5, 0}));
  }
}

/// deal.II refines no mesh with two shapes of cell, so a part that has both gets only triangles.
void choose_cell_shapes(SplitMesh &mesh, const Settings &settings) {
  const bool wants_triangles = settings.choice("Cell shape") == "triangles";
  if (wants_triangles && mesh.dimension == 3)
    settings.fail("Cell shape", "Triangles need Dimension = 2. For tetrahedra, use a Gmsh mesh.");
  const auto has = [](const SplitMesh::Body &body, std::size_t n_vertices) {
    return std::any_of(body.cells.begin(), body.cells.end(),
                       [&](const VertexList &cell) { return cell.size() == n_vertices; });
  };
  std::vector<bool> has_triangles(mesh.bodies.size());
  for (const SplitMesh::Body &body : mesh.bodies)
    has_triangles[body.part] = has_triangles[body.part] || has(body, 3);
  for (SplitMesh::Body &body : mesh.bodies)
    if (mesh.dimension == 2 && (wants_triangles || has_triangles[body.part]) && has(body, 4)) {
      cut_into_triangles(mesh, body);
      if (!wants_triangles)
        mesh.remarks.push_back("Note: the quadrilaterals of body '" + body.name +
                               "' are each cut in two, since they go with triangles.");
    }
}

} // namespace

SplitMesh make_coarse_mesh(const Settings &top_level, const GroupListener &list) {
  const Settings settings = top_level.subsection("Geometry");
  const unsigned dimension = top_level.integer("Dimension");
  const auto geometry = Registry<Geometry>::create(settings, "Model name", {dimension});
  const auto *splitting = dynamic_cast<const SplittingGeometry *>(geometry.get());
  try {
    SplitMesh mesh = splitting != nullptr ? splitting->split_mesh(top_level, list)
                                          : take_plugin_mesh(geometry->coarse_mesh(), dimension);
    find_parts(mesh);
    choose_cell_shapes(mesh, top_level.subsection("Mesh"));
    check_sizes(mesh);
    straighten_inverted_cells(mesh);
    mend_bare_faces(mesh);
    return mesh;
  } catch (const MeshError &error) {
    settings.fail("Model name", error.what());
  }
}

std::vector<bool> vertices_in_part(const SplitMesh &mesh, unsigned part) {
  std::vector<bool> is_in_part(mesh.vertices.size());
  for (const SplitMesh::Body &body : mesh.bodies)
    for (std::size_t c = 0; body.part == part && c < body.cells.size(); ++c)
      for (const unsigned vertex : body.cells[c])
        is_in_part[vertex] = true;
  return is_in_part;
}

std::vector<Corners> fault_facets(const SplitMesh &mesh, unsigned part) {
  const std::vector<bool> is_in_part = vertices_in_part(mesh, part);
  std::vector<Corners> facets;
  for (const SplitMesh::Fault &fault : mesh.faults)
    for (const auto *side : {&fault.lower, &fault.upper})
      for (const SplitMesh::FaultFace &face : *side)
        if (is_in_part[face.vertices[0]])
          for (const Corners &facet :
               QuadraticMap(mesh.corners(face.vertices), mesh.dimension - 1, mesh.middles).facets())
            facets.push_back(facet);
  return facets;
}

} // namespace faultnet
