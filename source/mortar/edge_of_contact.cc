#include "mortar/edge_of_contact.h"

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
  const FaultNetwork &network = *map.network;
  const unsigned n = network.n_components;
  Vector is_supported(network.n_owned);
  for (unsigned node = 0; node < network.n_nodes; ++node)
    is_supported[node] = map.is_supported(node) ? 1 : 0;
  network.update_ghosts(is_supported, 1);
  Vector inherited_areas(is_supported.size());
  Vector inherited_force(is_supported.size() * n);
  ContactMap merged = map;
  merged.weights = {};
  for (unsigned node = 0; node < network.n_nodes; ++node, merged.weights.end_row()) {
    if (map.is_supported(node)) {
      merged.weights.append(map.weights, static_cast<int>(node));
      continue;
    }
    std::vector<unsigned> heirs;
    std::copy_if(neighbours.of(node).begin(), neighbours.of(node).end(), std::back_inserter(heirs),
                 [&](unsigned other) { return is_supported[other] != 0; });
    for (const unsigned heir : heirs) {
      inherited_areas[heir] += map.areas[node] / heirs.size();
      for (unsigned k = 0; k < n; ++k)
        inherited_force[heir * n + k] += force[node * n + k] / heirs.size();
    }
    merged.areas[node] = 0;
    std::fill_n(&force[std::size_t{node} * n], n, 0.);
  }
  network.compress(inherited_areas, 1);
  network.compress(inherited_force, n);
  for (unsigned node = 0; node < network.n_nodes; ++node)
    merged.areas[node] += inherited_areas[node];
  for (std::size_t row = 0; row < force.size(); ++row)
    force[row] += inherited_force[row];
  return merged;
}

} // namespace faultnet
