#include "fault/scales.h"

#include <cmath>
#include <limits>

namespace faultnet {

Scales::Scales(const Bodies &bodies, const BulkMatrices &matrices, const Faults &faults)
    : shear_modulus(matrices.mean_shear_modulus), density(matrices.mean_density),
      volume(matrices.volume), length(bodies.extent.diagonal()), ranks(bodies.ranks()) {
  const FaultNetwork &network = faults.network;
  double whole_layer = 0;
  double frictional_layer = 0;
  double total_weight = 0;
  Box frictional;
  double shortest = std::numeric_limits<double>::infinity();
  for (unsigned node = 0; node < network.n_nodes; ++node) {
    const double share = network.areas[node];
    const bool is_frictional = faults.conditions.is_frictional(node);
    if (is_frictional)
      frictional.include(network.points[node]);
    area += share;
    whole_layer += share * network.spacings[node];
    frictional_area += is_frictional ? share : 0;
    frictional_layer += is_frictional ? share * network.spacings[node] : 0;
    // The long prescribed part of a fault in a half-space must not outweigh the rest.
    total_weight += weights.emplace_back(share * (is_frictional ? 1 : 1e-9));
    shortest = std::min(shortest, network.spacings[node] /
                                      faults.rock.mean_at(node, &Properties::s_wave_speed));
  }
  for (double *sum : {&area, &frictional_area, &whole_layer, &frictional_layer, &total_weight})
    *sum = ranks.sum(*sum);
  for (double &weight : weights)
    weight /= total_weight;
  layer_volume = frictional_layer > 0 ? frictional_layer : whole_layer;
  crossing_time = ranks.min(shortest);
  for (unsigned d = 0; d < 3 && frictional_area > 0; ++d)
    frictional_length = std::hypot(frictional_length,
                                   ranks.max(frictional.upper[d]) - ranks.min(frictional.lower[d]));
}

double Scales::stress(const Vector &normal_stress) const {
  const double mean = ranks.sum(local_dot(weights.data(), normal_stress.data(), weights.size()));
  return stress_share * std::max(mean, 1e-7 * shear_modulus);
}

} // namespace faultnet
