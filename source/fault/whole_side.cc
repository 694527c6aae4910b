#include "fault/whole_side.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "fault/junctions.h"

#include <algorithm>
#include <set>
#include <utility>

namespace faultnet {
namespace {

/// A bulk node on one sheet.
using SheetNode = std::pair<int, int>;

using Chain = std::vector<const BoundaryFace *>;

/// The segments of each sheet, end to end.
std::vector<Chain> chains_of(const std::vector<BoundaryFace> &faces) {
  std::map<SheetNode, const BoundaryFace *> unused;
  std::set<SheetNode> ends;
  for (const BoundaryFace &face : faces) {
    unused[{face.sheet, face.terms.front().node}] = &face;
    ends.emplace(face.sheet, face.terms.back().node);
  }
  std::vector<Chain> chains;
  for (const bool takes_loops : {false, true})
    for (const BoundaryFace &first : faces) {
      const SheetNode start(first.sheet, first.terms.front().node);
      if (unused.count(start) == 0 || (ends.count(start) > 0 && !takes_loops))
        continue;
      Chain &chain = chains.emplace_back();
      for (auto next = unused.extract(start); !next.empty();
           next = unused.extract({first.sheet, chain.back()->terms.back().node}))
        chain.push_back(next.mapped());
    }
  return chains;
}

/// Segments in their order along a fault, through its junctions and from piece to piece.
std::vector<BoundaryFace> in_order(const std::vector<BoundaryFace> &faces) {
  Point direction{};
  for (const BoundaryFace &face : faces)
    direction = direction + (face.points.back() - face.points.front());
  std::vector<Chain> chains = chains_of(faces);
  std::stable_sort(chains.begin(), chains.end(), [&](const Chain &a, const Chain &b) {
    return dot(a[0]->points[0], direction) < dot(b[0]->points[0], direction);
  });
  std::multimap<Point, Chain *> starting_at;
  for (Chain &chain : chains)
    starting_at.emplace(chain[0]->points[0], &chain);

  std::vector<BoundaryFace> result;
  for (Chain &first : chains)
    for (Chain *chain = &first; !chain->empty();) {
      for (const BoundaryFace *face : std::exchange(*chain, {}))
        result.push_back(*face);
      for (auto [next, end] = starting_at.equal_range(result.back().points.back());
           next != end && chain->empty(); ++next)
        chain = next->second;
    }
  return result;
}

/// The nodes of the bulk that are on a side, and have a velocity prescribed in any direction.
std::set<int> dirichlet_nodes(const std::vector<WholeSide> &sides, const Bodies &bodies,
                              const BoundaryConditions &boundary) {
  std::vector<int> nodes;
  for (const WholeSide &side : sides)
    for (const NodeRecord &node : side.nodes)
      for (unsigned c = 0; c < bodies.n_components && bodies.nodes.owns(node.bulk_node); ++c)
        if (boundary.is_dirichlet[(node.bulk_node - bodies.nodes.first()) * bodies.n_components +
                                  c] != 0)
          nodes.push_back(node.bulk_node);
  nodes = bodies.ranks().gather(nodes);
  return {nodes.begin(), nodes.end()};
}

} // namespace

WholeSide::WholeSide(const SplitMesh &mesh, const Bodies &bodies, std::size_t fault, bool is_upper,
                     unsigned first_global_node, const Settings &geometry)
    : first_global_node(first_global_node),
      faces(gather_faces(bodies, fault_side_name(fault, is_upper), !is_upper)),
      element(faces.empty() ? bodies.dimension : faces[0].n_corners,
              faces.empty() ? 1 : bodies.degree) {
  for (const BoundaryFace &face : faces)
    if (face.n_corners != element.n_corners())
      geometry.fail("Model name", "One side of fault '" + mesh.faults[fault].name +
                                      "' has both triangles and quadrilaterals, for instance at " +
                                      format(centre(face.points), 3) + ". Mesh it with one shape.");
  if (bodies.dimension == 2)
    faces = in_order(faces);

  // Fault histories and checkpoints list the nodes in this order, so it must stay as it is.
  std::map<SheetNode, int> places;
  for (BoundaryFace &face : faces)
    for (BoundaryFace::Term &term : face.terms) {
      const auto [place, is_new] = places.emplace(SheetNode(face.sheet, term.node), nodes.size());
      if (is_new)
        nodes.push_back(
            {first_global_node + place->second, 0, term.node, term.position, NodeKind::plain});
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

std::vector<WholeSide> gather_sides(const SplitMesh &mesh, const Bodies &bodies,
                                    const BoundaryConditions &boundary, const Settings &geometry) {
  const std::size_t n_faults = mesh.faults.size();
  std::vector<WholeSide> sides;
  for (unsigned n_global = 0; sides.size() < 2 * n_faults; n_global += sides.back().nodes.size())
    sides.emplace_back(mesh, bodies, sides.size() % n_faults, sides.size() >= n_faults, n_global,
                       geometry);
  find_tips_and_junctions(sides);
  const std::set<int> held = dirichlet_nodes(sides, bodies, boundary);
  for (std::size_t f = 0; f < n_faults; ++f)
    choose_heirs(sides[f], held);
  return sides;
}

} // namespace faultnet
