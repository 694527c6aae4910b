#include "bulk/node_hierarchy.h"

#include "bulk/level_transfers.h"

#include <algorithm>
#include <numeric>

namespace faultnet {

std::vector<Coarsening> coarsening_sequence(const Bodies &bodies, int enough) {
  if (bodies.dofs.size() <= enough)
    return {};
  const int n = static_cast<int>(bodies.n_components);
  // The present level's nodes on this rank, by their numbers on the finest level.
  std::vector<int> nodes(bodies.nodes.n_owned());
  std::iota(nodes.begin(), nodes.end(), bodies.nodes.first());
  Layout fine = bodies.dofs;
  std::vector<Coarsening> sequence;
  for (const std::vector<Interpolation> &scattered : level_transfers(bodies)) {
    std::vector<Interpolation> entries = bodies.nodes.deliver(scattered);
    std::sort(entries.begin(), entries.end(), [](const Interpolation &a, const Interpolation &b) {
      return std::tie(a.index, a.parent) < std::tie(b.index, b.parent);
    });
    Rows parents;
    std::vector<int> kept;
    std::vector<int> coarse_nodes;
    auto entry = entries.begin();
    for (const int node : nodes) {
      if (entry == entries.end() || entry->index != node) {
        kept.push_back(parents.size());
        coarse_nodes.push_back(node);
        parents.add(node, 1);
      }
      for (; entry != entries.end() && entry->index == node; ++entry)
        parents.add(entry->parent, entry->weight);
      parents.end_row();
    }
    const Layout coarse(bodies.ranks(), static_cast<int>(kept.size()) * n);
    if (coarse.size() == fine.size())
      continue;

    const Matrix from_finest(fine, bodies.dofs, [&](int dof, Rows &row) {
      for (int k = parents.starts[dof / n]; k < parents.starts[dof / n + 1]; ++k)
        row.add(parents.columns[k] * n + dof % n, parents.values[k]);
    });
    const Matrix selection(coarse, bodies.dofs, [&](int dof, Rows &row) {
      row.add(coarse_nodes[dof / n] * n + dof % n, 1);
    });
    Coarsening step{kept, from_finest * selection.transposed()};
    // A level costs as much as the one above it unless it has far fewer nodes.
    if (bodies.is_bisected && !sequence.empty() &&
        3 * fine.size() > sequence.back().prolongation.range().size()) {
      for (int &node : step.kept)
        node = sequence.back().kept[node];
      sequence.back() = {step.kept, sequence.back().prolongation * step.prolongation};
    } else {
      sequence.push_back(step);
    }
    if (coarse.size() <= enough)
      break;
    nodes = std::move(coarse_nodes);
    fine = coarse;
  }
  return sequence;
}

} // namespace faultnet
