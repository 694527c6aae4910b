#include "fault/whole_side.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "mesh/coarse_mesh.h"

#include <algorithm>
#include <unordered_map>

namespace faultnet {
namespace {

/// Segments end to end, as far as they form one open curve.
std::vector<BoundaryFace> chain(const std::vector<BoundaryFace> &faces) {
  std::map<int, const BoundaryFace *> starting_at;
  for (const BoundaryFace &face : faces)
    starting_at[face.terms.front().node] = &face;
  std::map<int, const BoundaryFace *> heads = starting_at;
  for (const BoundaryFace &face : faces)
    heads.erase(face.terms.back().node);
  std::vector<BoundaryFace> result;
  for (auto next = heads.empty() ? starting_at.end() : starting_at.find(heads.begin()->first);
       next != starting_at.end() && result.size() < faces.size();
       next = starting_at.find(result.back().terms.back().node))
    result.push_back(*next->second);
  return result;
}

} // namespace

WholeSide::WholeSide(const CoarseMesh &mesh, const Bodies &bodies, std::size_t fault, bool is_upper,
                     unsigned first_global_node, const Settings &geometry)
    : body((is_upper ? mesh.faults[fault].upper : mesh.faults[fault].lower).body),
      faces(gather_faces(bodies, fault_side_name(fault, is_upper), !is_upper)),
      element(mesh.faults[fault].lower.faces[0].size() == 2 ? 2
              : mesh.bodies[body].cells[0].size() == 4      ? 3
                                                            : 4,
              bodies.degree) {
  if (bodies.dimension == 2) {
    const std::vector<BoundaryFace> curve = chain(faces);
    if (curve.size() != faces.size())
      geometry.fail("Model name", "On body '" + bodies.list[body].name + "', fault '" +
                                      mesh.faults[fault].name + "' is closed or in pieces near " +
                                      format((curve.empty() ? faces : curve).back().points[1], 2) +
                                      ". Make each open piece a fault of its own.");
    faces = curve;
  }
  // Fault histories and checkpoints list the nodes in this order, so it must stay as it is.
  std::unordered_map<int, int> places;
  for (BoundaryFace &face : faces)
    for (BoundaryFace::Term &term : face.terms) {
      const auto [place, is_new] = places.emplace(term.node, nodes.size());
      if (is_new)
        nodes.push_back({first_global_node + place->second, 0, term.node, term.position});
      term.node = place->second;
    }
}

// A hanging node moves along its edge to its nearest parent. Facets that this flattens are dropped.
std::vector<VertexList> WholeSide::facets() const {
  const auto normal_of = [](const Corners &triangle) {
    return cross(triangle[1] - triangle[0], triangle[2] - triangle[0]);
  };
  std::vector<VertexList> all;
  for (const BoundaryFace &face : faces) {
    std::vector<const BoundaryFace::Term *> nearest(element.n_shapes());
    for (const BoundaryFace::Term &term : face.terms)
      if (nearest[term.shape] == nullptr || term.weight > nearest[term.shape]->weight + 1e-9)
        nearest[term.shape] = &term;
    for (const std::vector<unsigned> &shapes : element.facets) {
      VertexList facet;
      Corners before;
      Corners after;
      for (const unsigned shape : shapes) {
        facet.push_back(nearest[shape]->node);
        before.push_back(face.points[shape]);
        after.push_back(nearest[shape]->position);
      }
      if (facet.size() == 2 || dot(normal_of(after), normal_of(before)) >
                                   1e-6 * dot(normal_of(before), normal_of(before)))
        all.push_back(facet);
    }
  }
  return all;
}

} // namespace faultnet
