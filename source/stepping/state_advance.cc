#include "stepping/state_advance.h"

#include <algorithm>

namespace faultnet {

void advance_friction_state(const FaultConditions &conditions, std::size_t fault, InterfaceLaw &law,
                            const State &old, State &next) {
  const FaultFriction &friction = conditions.friction[fault];
  const unsigned end = friction.first_node + friction.n_nodes;
  Span{friction.first_state, friction.state_index(end)}.copy(old.friction_state,
                                                             next.friction_state);
  FrictionCurves::Nodes nodes;
  Vector rates;
  nodes.reserve(friction.n_nodes);
  rates.reserve(friction.n_nodes);
  for (unsigned node = friction.first_node; node < end; ++node)
    if (law.has_friction(node) &&
        (next.normal_stress[node] > 0 || !conditions.options[fault].opens)) {
      nodes.push_back(node);
      rates.push_back(std::max(next.slip_rate[node], smallest_slip_rate));
    }
  law.curves.advance(nodes, rates.data(), next.friction_state);
}

} // namespace faultnet
