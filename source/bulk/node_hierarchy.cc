#include "bulk/node_hierarchy.h"

#include "base/directory.h"

namespace faultnet {
namespace {

struct Node {
  std::uint64_t key;
  /// How many coarsenings the node survives.
  unsigned lifetime;
  std::vector<std::pair<std::uint64_t, double>> parents;
};

/// The bodies are aligned at their finest levels, where their cells are of a size.
std::vector<Node> trace_descents(const Bodies &bodies) {
  std::vector<Node> nodes;
  for (std::size_t b = 0; b < bodies.list.size(); ++b) {
    const Space &space = *bodies.list[b].space;
    const std::vector<Descent> descents = space.descents();
    unsigned finest = 0;
    for (const Descent &descent : descents)
      finest = std::max(finest, descent.level);
    finest = static_cast<unsigned>(bodies.nodes.communicator().max(finest));
    for (std::size_t i = 0; i < descents.size(); ++i) {
      Node &node =
          nodes.emplace_back(Node{Bodies::key(b, space.positions()[i]),
                                  descents[i].level == 0 ? ~0U : finest - descents[i].level,
                                  {}});
      for (const auto &[position, weight] : descents[i].parents)
        node.parents.emplace_back(Bodies::key(b, position), weight);
    }
  }
  return nodes;
}

} // namespace

std::vector<Coarsening> coarsening_sequence(const Bodies &bodies, int enough) {
  const Communicator &ranks = bodies.nodes.communicator();
  const int n_components = static_cast<int>(bodies.n_components);
  std::vector<Node> nodes = trace_descents(bodies);
  std::vector<Coarsening> sequence;
  Layout fine = bodies.dofs;
  for (unsigned step = 0; fine.size() > enough; ++step) {
    std::vector<int> kept;
    std::vector<std::uint64_t> parents;
    for (std::size_t i = 0; i < nodes.size(); ++i)
      if (nodes[i].lifetime > step)
        kept.push_back(static_cast<int>(i));
      else
        for (const auto &parent : nodes[i].parents)
          parents.push_back(parent.first);
    const Layout coarse(ranks, static_cast<int>(kept.size()) * n_components);
    if (coarse.size() == fine.size())
      break;

    std::unordered_map<std::uint64_t, int> first_dofs;
    std::vector<Node> survivors;
    for (const int i : kept) {
      first_dofs[nodes[i].key] = coarse.first() + static_cast<int>(survivors.size()) * n_components;
      survivors.push_back(nodes[i]);
    }
    // A parent may belong to any rank.
    Directory<int> directory(ranks);
    directory.file(first_dofs);
    first_dofs.merge(directory.look_up(parents));
    sequence.push_back({kept, Matrix(fine, coarse, [&](int dof, Rows &row) {
                          const Node &node = nodes[dof / n_components];
                          if (node.lifetime > step)
                            row.add(first_dofs.at(node.key) + dof % n_components, 1);
                          else
                            for (const auto &[key, weight] : node.parents)
                              row.add(first_dofs.at(key) + dof % n_components, weight);
                        })});
    nodes = std::move(survivors);
    fine = coarse;
  }
  return sequence;
}

} // namespace faultnet
