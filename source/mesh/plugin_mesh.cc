#include "mesh/plugin_mesh.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "mesh/mesh_error.h"

#include <algorithm>
#include <utility>

namespace faultnet {
namespace {

class Importer {
public:
  Importer(const CoarseMesh &given, unsigned dimension) : given(given), dimension(dimension) {
    mesh.dimension = dimension;
    if (given.faults.empty())
      throw MeshError("The geometry has no fault.");
    for (const BodyMesh &body : given.bodies)
      add_body(body);
    for (const FaultMesh &fault : given.faults)
      add_fault(fault);
  }

  SplitMesh mesh;

private:
  struct OuterFace {
    /// In the order that its cell has, and by the numbers of the whole mesh.
    VertexList vertices;
    Point area_vector;
    bool is_on_fault = false;
  };

  void check_cell(const BodyMesh &body, const VertexList &cell) const {
    if ((cell.size() != dimension + 1 && cell.size() != 1U << dimension) ||
        *std::max_element(cell.begin(), cell.end()) >= body.vertices.size())
      throw MeshError(
          "Body '" + body.name +
          "' has a cell with the wrong number of vertices, or a vertex that does not exist.");
    const Corners corners = corners_of(body.vertices, cell);
    if (dimension == 3 && cell.size() != body.cells[0].size())
      throw MeshError("Body '" + body.name + "' mixes two cell shapes, for instance at " +
                      format(centre(corners), dimension) + ". Mesh it with one shape.");
    if (is_inverted(corners, dimension))
      throw MeshError(describe_inverted(body.name, corners, dimension));
  }

  void add_body(const BodyMesh &body) {
    if (body.cells.empty())
      throw MeshError("Body '" + body.name + "' has no cells.");
    const auto renumbered = [first = mesh.vertices.size()](VertexList list) {
      for (unsigned &vertex : list)
        vertex += first;
      return list;
    };
    mesh.vertices.insert(mesh.vertices.end(), body.vertices.begin(), body.vertices.end());
    mesh.bodies.push_back({body.name, {body.name}, {}});
    std::map<VertexList, OuterFace> &surface = surfaces.emplace_back();
    for (const VertexList &cell : body.cells) {
      check_cell(body, cell);
      mesh.bodies.back().cells.push_back(renumbered(cell));
      const Point inside = centre(corners_of(body.vertices, cell));
      for (const VertexList &face : faces_of(cell, dimension))
        if (surface.erase(sorted(face)) == 0)
          surface[sorted(face)] = {renumbered(face),
                                   area_vector(corners_of(body.vertices, face), inside)};
    }
    for (const auto &[name, faces] : body.boundaries) {
      std::vector<VertexList> &named = mesh.boundaries[name];
      for (const VertexList &face : faces)
        named.push_back(find(surfaces.size() - 1, face, "boundary '" + name + "'").vertices);
    }
  }

  OuterFace &find(std::size_t b, const VertexList &face, const std::string &owner) {
    const BodyMesh &body = given.bodies[b];
    if (face.empty() || sorted(face).back() >= body.vertices.size())
      throw MeshError("Body '" + body.name + "' has a face with a vertex that does not exist.");
    const auto found = surfaces[b].find(sorted(face));
    if (found == surfaces[b].end())
      throw MeshError("The face at " + format(centre(corners_of(body.vertices, face)), dimension) +
                      " of " + owner + " does not lie on the surface of body '" + body.name + "'.");
    return found->second;
  }

  /// Returns the sum of the side's outward area vectors.
  Point add_side(const std::string &name, const FaultMesh::Side &side,
                 std::vector<SplitMesh::FaultFace> &faces) {
    if (side.body >= given.bodies.size() || side.faces.empty())
      throw MeshError("Each side of fault '" + name + "' must have faces, on a body that exists.");
    Point sum{};
    for (const VertexList &face : side.faces) {
      OuterFace &found = find(side.body, face, "fault '" + name + "'");
      if (std::exchange(found.is_on_fault, true))
        throw MeshError("The face at " + format(centre(mesh.corners(found.vertices)), dimension) +
                        " of fault '" + name + "' is on the side of a fault already.");
      faces.push_back({found.vertices, 0, found.area_vector});
      sum = sum + found.area_vector;
    }
    return sum;
  }

  void add_fault(const FaultMesh &fault) {
    SplitMesh::Fault &added = mesh.faults.emplace_back();
    added.name = fault.name;
    const Point normal = add_side(fault.name, fault.lower, added.lower);
    add_side(fault.name, fault.upper, added.upper);
    SlipConvention &convention = added.convention;
    convention.left_lateral_is_positive = fault.left_lateral_is_positive;
    convention.normals = {norm(normal) > 0 ? unit(normal) : normal};
    if (fault.lower.body != fault.upper.body) {
      convention.lower_body = given.bodies[fault.lower.body].name;
      convention.upper_body = given.bodies[fault.upper.body].name;
    }
  }

  const CoarseMesh &given;
  unsigned dimension;

  /// By body and sorted vertices, in the body's own numbers.
  std::vector<std::map<VertexList, OuterFace>> surfaces;
};

} // namespace

SplitMesh take_plugin_mesh(const CoarseMesh &given, unsigned dimension) {
  return std::move(Importer(given, dimension).mesh);
}

} // namespace faultnet
