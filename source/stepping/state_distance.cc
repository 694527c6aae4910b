#include "stepping/state_distance.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

double state_distance(const FaultConditions &conditions, const ContactMap &map, const Vector &a,
                      const Vector &b) {
  double square = 0;
  for (const FaultFriction &fault : conditions.friction)
    for (unsigned node = fault.first_node; node < fault.first_node + fault.n_nodes; ++node)
      for (std::size_t k = 0, i = fault.state_index(node); k < fault.n_states(); ++k, ++i)
        square += map.areas[node] *
                  std::pow(fault.variables[k].is_positive ? std::log(a[i] / b[i]) : a[i] - b[i], 2);
  return std::sqrt(map.network->ranks().sum(square));
}

Vector blend_states(const FaultConditions &conditions, Vector a, const Vector &b, double share) {
  for (const FaultFriction &fault : conditions.friction)
    for (std::size_t k = 0, i = fault.first_state; k < fault.n_nodes * fault.n_states(); ++k, ++i)
      a[i] = fault.variables[k % fault.n_states()].is_positive ? a[i] * std::pow(b[i] / a[i], share)
                                                               : a[i] + share * (b[i] - a[i]);
  return a;
}

Vector strength_differences(FrictionCurves &curves, const FrictionCurves::Nodes &nodes,
                            const State &at, const Vector &a, const Vector &b) {
  Vector rates(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i)
    rates[i] = std::max(at.slip_rate[nodes[i]], smallest_slip_rate);
  Vector first(nodes.size());
  Vector second(nodes.size());
  Vector slopes(nodes.size());
  curves.set_normal_stress(at.normal_stress);
  curves.freeze(a);
  curves.evaluate(nodes, rates.data(), first.data(), slopes.data());
  curves.freeze(b);
  curves.evaluate(nodes, rates.data(), second.data(), slopes.data());
  for (std::size_t i = 0; i < nodes.size(); ++i)
    first[i] = std::abs(first[i] - second[i]) * at.normal_stress[nodes[i]];
  return first;
}

} // namespace faultnet
