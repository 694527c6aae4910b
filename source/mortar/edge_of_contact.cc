#include "mortar/edge_of_contact.h"

#include <deal.II/base/exceptions.h>

#include <algorithm>

namespace faultnet {

double magnification(const ContactMap &map, unsigned node) {
  double squares = 1;
  map.for_each_facing(node, [&](unsigned /*other*/, double weight) { squares += weight * weight; });
  return squares / 2;
}

double edge_compliance(const ContactMap &map, const WallRock &rock, unsigned node) {
  if (map.is_supported(node))
    return 0;
  const double lack = 1 - map.areas[node] / map.network->supporting_areas[node];
  return magnification(map, node) * lack * lack * map.network->spacings[node] /
         (rock.shear_moduli[node] * map.areas[node]);
}

ContactMap merge_edges(const ContactMap &map, const Neighbours &neighbours, Vector &force) {
  AssertDimension(map.network->ranks().size(), 1);
  const std::size_t n = map.network->n_components;
  ContactMap merged = map;
  merged.weights = {};
  for (unsigned node = 0; node < map.network->n_nodes; ++node, merged.weights.end_row()) {
    if (map.is_supported(node)) {
      merged.weights.append(map.weights, static_cast<int>(node));
      continue;
    }
    std::vector<unsigned> heirs;
    std::copy_if(neighbours.of(node).begin(), neighbours.of(node).end(), std::back_inserter(heirs),
                 [&](unsigned other) { return map.is_supported(other); });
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
