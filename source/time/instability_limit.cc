#include "time/instability_limit.h"

#include "friction/weakening.h"
#include "time/quasi_dynamic_equation.h"

#include <cmath>
#include <numeric>

namespace faultnet {

InstabilityLimit::InstabilityLimit(const Model &model, const State &initial)
    : mortar(model.mortar) {
  const Vector damping = radiation_damping(model);
  // Well below the stiffness of the bodies as one slender bar, their softest shape.
  const double area = std::accumulate(mortar.full_areas.begin(), mortar.full_areas.end(), 0.);
  const double least_stiffness = 0.1 * model.mean_shear_modulus() * model.matrices.volume / area /
                                 std::pow(model.bodies.extent.diagonal(), 2);
  for (unsigned node = 0; node < model.faults.n_nodes; ++node) {
    if (model.faults.drive[node] != Faults::Drive::friction)
      continue;
    const FaultFriction &fault = model.faults.friction[model.faults.fault_of[node]];
    const Weakening law(fault, initial.friction_point(fault, node));
    const double excess = law.b - law.a;
    const double distance = law.b / law.rate;
    // The steady states of laws with a = b differ by round-off.
    if (!(law.a > 0 && excess > 1e-3 * law.a && distance > 0))
      continue;
    // In radians, and in e-folds, for each L of slip.
    const double frequency = std::sqrt(excess / law.a);
    const double growth = excess / (2 * law.a);
    nodes.push_back({node, distance / std::max(frequency, growth),
                     least_stiffness * distance / excess, damping[node] / excess});
  }
}

std::pair<double, unsigned> InstabilityLimit::share_used(const State &state) const {
  std::pair<double, unsigned> worst(0, 0);
  for (const Node &limit : nodes) {
    const double rate = state.slip_rate[limit.node];
    if (state.normal_stress[limit.node] >
            std::max(limit.least_stress, limit.stress_per_slip_rate * rate) &&
        mortar.is_supported(*state.map, limit.node))
      worst = std::max(worst, {rate * state.time_step / limit.longest_slip, limit.node});
  }
  return worst;
}

} // namespace faultnet
