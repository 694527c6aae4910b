#include "control/motion_error.h"

#include "base/point_arithmetic.h"
#include "base/threads.h"

namespace faultnet {

MotionError::MotionError(const StepLimits &limits, const DynamicIntegrator &integrator)
    : limits(limits), integrator(integrator) {
  const Scales &scales = limits.scales;
  // Rock far from the faults must not dilute the error.
  const double dimension = limits.network.dimension;
  const double nearby = std::pow(scales.frictional_area, dimension / (dimension - 1));
  compliance =
      (nearby > 0 ? std::min(nearby, scales.volume) : scales.volume) / scales.shear_modulus;
}

Vector MotionError::weights_of(const StepHistory &states) const {
  if (!states.back() || states[0]->time_step < limits.scales.instant())
    return {};
  Vector ages = {0};
  for (std::size_t k = 0; k + 1 < states.size(); ++k)
    ages.push_back(ages.back() + states[k]->time_step / states[0]->time_step);
  Vector weights(states.size(), integrator.error_constant() * std::tgamma(states.size()));
  for (std::size_t k = 1; k < states.size(); ++k)
    for (std::size_t other = 0; other < states.size(); ++other)
      weights[k] /= other == k ? 1 : ages[k] - ages[other];
  return weights;
}

ErrorEstimate MotionError::in_bodies(const StepHistory &states, double allowed) const {
  ErrorEstimate estimate{0, integrator.order(), "the bodies' motion was not resolved"};
  const Vector weights = weights_of(states);
  if (weights.empty())
    return estimate;
  const State &next = *states[0];
  // Where the faults bear next to no stress, that of the motion itself is the measure.
  allowed = std::max(allowed, limits.tolerance * std::sqrt(2 * next.energy.kinetic / compliance));
  const auto [square] = sum_over_chunks(next.load.size(), [&](Span span) {
    const auto [first, end] = span;
    std::array<double, chunk_size> displacement{};
    std::array<double, chunk_size> force{};
    for (std::size_t k = 1; k < states.size(); ++k) {
      const State &earlier = *states[k];
      for (std::size_t i = first; i < end; ++i) {
        displacement[i - first] +=
            weights[k] * (earlier.bulk.displacement[i] - next.bulk.displacement[i]);
        force[i - first] += weights[k] * (earlier.elastic_force[i] - next.elastic_force[i]);
      }
    }
    return std::array{local_dot(displacement.data(), force.data(), end - first)};
  });
  estimate.error = std::sqrt(std::abs(limits.network.ranks().sum(square)) / compliance) / allowed;
  return estimate;
}

ErrorEstimate MotionError::in_slip(const StepHistory &states, double allowed) const {
  ErrorEstimate estimate{0, integrator.order(), "the slip was not resolved"};
  const Vector weights = weights_of(states);
  if (weights.empty())
    return estimate;
  struct Integrals {
    Point error, slip;
    double area;
  };
  const FaultNetwork &network = limits.network;
  const State &next = *states[0];
  std::vector<const double *> slips;
  for (const StatePointer &state : states)
    slips.push_back(state->jump.displacement.data());
  std::vector<Integrals> by_fault(network.faults.size());
  for (unsigned node = 0; node < network.n_nodes; ++node) {
    // The slip of a node that enters or leaves the contact has a kink.
    if (!limits.conditions.is_frictional(node) || !next.map->is_supported(node) ||
        !states.back()->map->is_supported(node))
      continue;
    auto &[error, slip, area] = by_fault[network.fault_of[node]];
    const double share = next.map->areas[node];
    area += share;
    for (unsigned k = 0, row = node * network.n_components; k < network.n_tangents; ++k, ++row) {
      slip[k] += share * (slips[0][row] - slips[1][row]);
      for (std::size_t i = 1; i < slips.size(); ++i)
        error[k] += share * weights[i] * (slips[i][row] - slips[0][row]);
    }
  }
  network.ranks().sum_members(by_fault);
  for (const auto &[error, slip, area] : by_fault)
    if (area > 0)
      estimate.error = std::max(estimate.error, norm(error) / (area * allowed / limits.stiffness +
                                                               limits.tolerance * norm(slip)));
  return estimate;
}

} // namespace faultnet
