#include "control/state_error.h"

#include "stepping/state_distance.h"

namespace faultnet {

StateError::StateError(const FaultNetwork &network, const FaultConditions &conditions)
    : network(network), conditions(conditions), curves(conditions.friction) {
  for (const FaultFriction &fault : conditions.friction)
    order = std::min(order, fault.discretization->order());
}

bool StateError::has_evolved(unsigned node, const State &before, const State &after) const {
  const FaultFriction &fault = conditions.friction_at(node);
  return fault.n_states() > 0 && before.friction_state[fault.state_index(node)] !=
                                     after.friction_state[fault.state_index(node)];
}

double StateError::largest_mean(const FrictionCurves::Nodes &nodes, const Vector &errors,
                                const ContactMap &map) const {
  struct Integrals {
    double square, area;
  };
  std::vector<Integrals> by_fault(network.faults.size());
  for (std::size_t i = 0; i < nodes.size(); ++i)
    by_fault[network.fault_of[nodes[i]]].square += map.areas[nodes[i]] * errors[i] * errors[i];
  for (std::size_t f = 0; f < by_fault.size(); ++f) {
    double area = 0;
    for (auto [node, end] = network.faults[f].lower.entries(); node < end; ++node)
      area += conditions.is_frictional(node) ? map.areas[node] : 0;
    by_fault[f].area = area;
  }
  network.ranks().sum_members(by_fault);
  double largest = 0;
  for (const auto &[square, area] : by_fault)
    if (const double mean = std::sqrt(square / area);
        square != 0 && (mean > largest || std::isnan(mean)))
      largest = mean;
  return largest;
}

ErrorEstimate StateError::estimate(const StepHistory &states, double allowed) {
  const bool is_first = !states[2];
  const State &next = *states[0];
  const State &current = *states[1];
  const State &start = is_first ? current : *states[2];
  const double earlier_step = is_first ? 0 : current.time_step;

  FrictionCurves::Nodes nodes;
  Vector rates;
  // A node that slipped a million times slower than the fastest adds nothing.
  const double negligible = 1e-6 * next.peak_slip_rate;
  for (unsigned node = 0; node < network.n_nodes; ++node)
    if (next.slip_rate[node] > negligible && (is_first || has_evolved(node, start, current)) &&
        has_evolved(node, current, next)) {
      nodes.push_back(node);
      rates.push_back(std::max((is_first ? start : next).slip_rate[node], smallest_slip_rate));
    }
  Vector at_once = next.friction_state;
  curves.set_normal_stress(next.normal_stress);
  const double duration = earlier_step + next.time_step;
  Vector start_rates = start.slip_rate;
  for (unsigned node = 0; node < current.unseen_slip.size(); ++node)
    start_rates[node] +=
        2 / duration *
        (start.slip_to_make_up(node, earlier_step) + current.slip_to_make_up(node, next.time_step));
  curves.start_step(start_rates, start.friction_state, duration);
  Vector errors;
  network.ranks().agree_on_errors([&] {
    curves.advance(nodes, rates.data(), at_once);
    errors = strength_differences(curves, nodes, next, next.friction_state, at_once);
  });

  NodalMaximum place;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    // The stress of an impact grows as the step shrinks, and is gone in the next.
    if (const double lasting =
            std::min(start.normal_stress[nodes[i]], current.normal_stress[nodes[i]]);
        lasting < next.normal_stress[nodes[i]])
      errors[i] *= lasting / next.normal_stress[nodes[i]];
    place.include(errors[i], nodes[i]);
  }
  const double ratio = earlier_step / next.time_step;
  const double excess =
      is_first ? 1 : std::pow(1 + ratio, order + 1) - std::pow(ratio, order + 1) - 1;
  return {largest_mean(nodes, errors, *next.map) / excess / allowed, is_first ? 1 : order,
          "the friction state was not resolved", place};
}

} // namespace faultnet
