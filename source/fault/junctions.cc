#include "fault/junctions.h"

#include "base/point_arithmetic.h"

#include <deal.II/base/exceptions.h>

#include <algorithm>
#include <set>
#include <unordered_map>
#include <utility>

namespace faultnet {
namespace {

/// The plain nodes that are the fewest faces away from a node on its own sheet, and not `shunned`.
std::set<int> nearest_ring(const WholeSide &side, const std::vector<std::set<int>> &neighbours,
                           int node, const std::set<int> &shunned) {
  std::set<int> seen = {node};
  std::set<int> found;
  for (std::vector<int> ring = {node}; !ring.empty() && found.empty();)
    for (const int reached : std::exchange(ring, {}))
      for (const int other : neighbours[reached])
        if (side.nodes[other].kind == NodeKind::plain &&
            shunned.count(side.nodes[other].bulk_node) == 0)
          found.insert(other);
        else if (seen.insert(other).second)
          ring.push_back(other);
  return found;
}

} // namespace

void find_tips_and_junctions(std::vector<WholeSide> &sides) {
  // By node of the bulk: the sides and sheets that have it.
  std::unordered_map<int, std::set<std::pair<std::size_t, int>>> users;
  for (std::size_t s = 0; s < sides.size(); ++s)
    for (const BoundaryFace &face : sides[s].faces)
      for (const BoundaryFace::Term &term : face.terms)
        users[sides[s].nodes[term.node].bulk_node].emplace(s, face.sheet);

  for (std::size_t s = 0; s < sides.size(); ++s)
    for (const BoundaryFace &face : sides[s].faces)
      for (const BoundaryFace::Term &term : face.terms) {
        NodeRecord &node = sides[s].nodes[term.node];
        const std::size_t opposite = (s + sides.size() / 2) % sides.size();
        if (const auto &all = users[node.bulk_node]; all.size() > 1)
          node.kind = all.count({opposite, face.sheet}) > 0 ? NodeKind::tip : NodeKind::junction;
      }
}

void choose_heirs(WholeSide &side, const std::set<int> &dirichlet_nodes) {
  std::vector<std::set<int>> neighbours(side.nodes.size());
  for (const BoundaryFace &face : side.faces)
    for (const BoundaryFace::Term &term : face.terms)
      if (side.nodes[term.node].kind != NodeKind::plain)
        for (const BoundaryFace::Term &other : face.terms)
          neighbours[term.node].insert(other.node);

  for (unsigned node = 0; node < side.nodes.size(); ++node) {
    if (side.nodes[node].kind == NodeKind::plain)
      continue;
    const auto closeness = [&](const NodeRecord &other) {
      const Point offset = other.position - side.nodes[node].position;
      return 1 / dot(offset, offset);
    };
    std::set<int> heirs = nearest_ring(side, neighbours, static_cast<int>(node), dirichlet_nodes);
    if (heirs.empty())
      heirs = nearest_ring(side, neighbours, static_cast<int>(node), {});
    Assert(!heirs.empty(),
           dealii::ExcMessage("mend_bare_faces() leaves a plain node on each sheet."));
    double total = 0;
    for (const int heir : heirs)
      total += closeness(side.nodes[heir]);
    for (const int heir : heirs)
      side.handovers.push_back({node, static_cast<unsigned>(heir),
                                closeness(side.nodes[heir]) / total, side.nodes[node].kind});
  }
}

} // namespace faultnet
