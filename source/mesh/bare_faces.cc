#include "mesh/bare_faces.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "mesh/mesh_error.h"

#include <algorithm>
#include <utility>

namespace faultnet {
namespace {

using Side = std::vector<SplitMesh::FaultFace>;

class Mender {
public:
  explicit Mender(SplitMesh &mesh) : mesh(mesh) {
    std::map<unsigned, std::pair<const Side *, unsigned>> first_users;
    for (const SplitMesh::Fault &fault : mesh.faults)
      for (const Side *side : {&fault.lower, &fault.upper})
        for (const SplitMesh::FaultFace &face : *side)
          for (const unsigned vertex : face.vertices)
            if (const std::pair user(side, face.sheet);
                first_users.emplace(vertex, user).first->second != user)
              cells_at[vertex] = {};
    for (unsigned b = 0; b < mesh.bodies.size() && !cells_at.empty(); ++b)
      for (unsigned c = 0; c < mesh.bodies[b].cells.size(); ++c)
        enter({b, c});
  }

  void mend(SplitMesh::Fault &fault) {
    std::set<unsigned> open_sheets;
    Side welded;
    for (Side *side : {&fault.lower, &fault.upper})
      for (const SplitMesh::FaultFace &face : std::exchange(*side, {})) {
        const std::vector<Place> cells = is_bare(face) ? cells_with(face) : std::vector<Place>();
        if (!cells.empty() && mesh.has_simplices(cells[0].body)) {
          cut(face, cells[0], *side);
        } else if (cells.size() < 2) {
          side->push_back(face);
          if (!cells.empty())
            mesh.bare_faces.insert(sorted(mesh.corners(face.vertices)));
        } else {
          welded.push_back(face);
          continue;
        }
        open_sheets.insert(face.sheet);
      }
    const auto at = [&](const SplitMesh::FaultFace &face) {
      return " at " + format(centre(mesh.corners(face.vertices)), mesh.dimension);
    };
    for (const SplitMesh::FaultFace &face : welded)
      if (open_sheets.count(face.sheet) == 0)
        throw MeshError("Fault '" + fault.name + "' cannot slip" + at(face) +
                        ", where all its vertices are tips. Mesh it at least two "
                        "faces across.");
    if (!welded.empty())
      mesh.remarks.push_back("Note: on fault " + fault.name + ", " +
                             std::to_string(welded.size() / 2) +
                             " of the faces have all their vertices on a buried edge, and so do "
                             "not slip. One is" +
                             at(welded[0]) + ".");
  }

private:
  struct Place {
    unsigned body;
    unsigned cell;
  };

  VertexList &cell_at(Place place) { return mesh.bodies[place.body].cells[place.cell]; }

  void enter(Place place) {
    for (const unsigned vertex : cell_at(place))
      if (const auto found = cells_at.find(vertex); found != cells_at.end())
        found->second.push_back(place);
  }

  bool is_bare(const SplitMesh::FaultFace &face) const {
    return std::all_of(face.vertices.begin(), face.vertices.end(),
                       [&](unsigned vertex) { return cells_at.count(vertex) > 0; });
  }

  /// The cell on the face's own side comes first.
  std::vector<Place> cells_with(const SplitMesh::FaultFace &face) {
    const VertexList wanted = sorted(face.vertices);
    std::vector<Place> found;
    for (const Place place : cells_at.at(wanted[0]))
      if (const VertexList cell = sorted(cell_at(place));
          std::includes(cell.begin(), cell.end(), wanted.begin(), wanted.end())) {
        const Point outward = centre(mesh.corners(wanted)) - centre(mesh.corners(cell));
        found.insert(dot(outward, face.normal) > 0 ? found.begin() : found.end(), place);
      }
    return found;
  }

  /// Cuts a simplex from the middle of its face, and appends the face's parts to its side.
  void cut(const SplitMesh::FaultFace &face, Place place, Side &side) {
    const VertexList parent = cell_at(place);
    const unsigned n = mesh.dimension;
    const auto middle = static_cast<unsigned>(mesh.vertices.size());
    // From sorted corners, so that both sides get the same bits.
    mesh.vertices.push_back(QuadraticMap(sorted(mesh.corners(face.vertices)), n - 1, mesh.middles)
                                .position({1. / n, n == 3 ? 1. / n : 0, 0}));
    bend_edges_to(middle, face.vertices, parent);

    for (const unsigned replaced : face.vertices) {
      VertexList child = parent;
      std::replace(child.begin(), child.end(), replaced, middle);
      VertexList &part = side.emplace_back(face).vertices;
      std::replace(part.begin(), part.end(), replaced, middle);
      if (replaced == face.vertices[0]) {
        cell_at(place) = child;
        continue;
      }
      std::vector<VertexList> &cells = mesh.bodies[place.body].cells;
      cells.push_back(child);
      enter({place.body, static_cast<unsigned>(cells.size() - 1)});
    }
  }

  void bend_edges_to(unsigned middle, const VertexList &face, const VertexList &parent) {
    const QuadraticMap map(mesh.corners(parent), mesh.dimension, mesh.middles);
    for (unsigned v = 0; v < parent.size() && map.is_curved(); ++v) {
      Point unit{};
      for (unsigned k = 1; k < parent.size(); ++k)
        unit[k - 1] = (k == v ? 0.5 : 0) +
                      0.5 * static_cast<double>(std::count(face.begin(), face.end(), parent[k])) /
                          mesh.dimension;
      mesh.middles.add(mesh.corners({parent[v], middle}), map.position(unit));
    }
  }

  SplitMesh &mesh;

  /// By vertex at a tip or junction: cells that have it, or had it before they were cut.
  std::map<unsigned, std::vector<Place>> cells_at;
};

} // namespace

void mend_bare_faces(SplitMesh &mesh) {
  Mender mender(mesh);
  for (SplitMesh::Fault &fault : mesh.faults)
    mender.mend(fault);
}

} // namespace faultnet
