#include "control/instability_limit.h"

#include "friction/weakening.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace faultnet {
namespace {

/// Of the friction coefficient: well below the weakening of any rock.
constexpr double largest_loss = 4e-3;

} // namespace

InstabilityLimit::InstabilityLimit(const FaultConditions &conditions, const WallRock &rock,
                                   const Scales &scales, double softest_spring,
                                   const State &initial)
    : conditions(conditions), damping(rock.radiation_damping) {
  // Well below the stiffness of the bodies as one slender bar, their softest shape, and of their
  // springs.
  const double least_stiffness = std::min(0.1 * scales.shear_modulus * scales.volume / scales.area /
                                              std::pow(scales.length, 2),
                                          softest_spring / 2);
  for (unsigned node = 0; node < damping.size(); ++node) {
    if (!conditions.is_frictional(node))
      continue;
    const FaultFriction &fault = conditions.friction_at(node);
    const Weakening law(fault, initial.friction_point(fault, node));
    if (fault.n_states() > 0 && (law.a == 0 || law.b == 0))
      slip_dependent_nodes.push_back(node);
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

double InstabilityLimit::share_of_loss(unsigned node, const State &old, const State &state) const {
  const FaultFriction &fault = conditions.friction_at(node);
  const double rate = std::max({old.slip_rate[node], state.slip_rate[node], smallest_slip_rate});
  FrictionPoint before = old.friction_point(fault, node);
  FrictionPoint after = state.friction_point(fault, node);
  before.slip_rate = after.slip_rate = rate;
  before.normal_stress = after.normal_stress;
  if (!(after.normal_stress > 0) ||
      std::equal(before.state, before.state + fault.n_states(), after.state))
    return 0;
  const double loss = fault.law->coefficient(before) - fault.law->coefficient(after);
  // The step resolves the growth if the waves carry off more stress than the fault loses in it.
  return std::min(loss / largest_loss, loss * after.normal_stress / (damping[node] * rate));
}

NodalMaximum InstabilityLimit::share_used(const State &old, const State &state) const {
  NodalMaximum worst;
  for (const Node &limit : nodes) {
    const double rate = state.slip_rate[limit.node];
    if (state.normal_stress[limit.node] >
            std::max(limit.least_stress, limit.stress_per_slip_rate * rate) &&
        state.map->is_supported(limit.node))
      worst.include(rate * state.time_step / limit.longest_slip, limit.node);
  }
  for (const unsigned node : slip_dependent_nodes)
    if (state.map->is_supported(node))
      worst.include(share_of_loss(node, old, state), node);
  return worst;
}

} // namespace faultnet
