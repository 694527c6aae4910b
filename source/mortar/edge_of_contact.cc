#include "mortar/edge_of_contact.h"

#include <algorithm>

namespace faultnet {

double magnification(const ContactMap &map, unsigned node) {
  double squares = 1;
  for (int k = map.weights.starts[node]; k < map.weights.starts[node + 1]; ++k)
    squares += map.weights.values[k] * map.weights.values[k];
  return squares / 2;
}

ContactMap merge_edges(const Mortar &mortar, const ContactMap &map, Vector &force) {
  const std::size_t n = map.n_components;
  ContactMap merged = map;
  merged.weights = {};
  for (unsigned node = 0; node < map.n_nodes(); ++node, merged.weights.end_row()) {
    if (mortar.is_supported(map, node)) {
      for (int k = map.weights.starts[node]; k < map.weights.starts[node + 1]; ++k)
        merged.weights.add(map.weights.columns[k], map.weights.values[k]);
      continue;
    }
    std::vector<unsigned> heirs;
    const std::vector<unsigned> &neighbours = mortar.neighbours.of(node);
    std::copy_if(neighbours.begin(), neighbours.end(), std::back_inserter(heirs),
                 [&](unsigned other) { return mortar.is_supported(map, other); });
    for (const unsigned heir : heirs) {
      merged.areas[heir] += map.areas[node] / heirs.size();
      for (std::size_t k = 0; k < n; ++k)
        force[heir * n + k] += force[node * n + k] / heirs.size();
    }
    merged.areas[node] = 0;
    std::fill_n(&force[node * n], n, 0.);
  }
  return merged;
}

} // namespace faultnet
