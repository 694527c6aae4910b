#include "stepping/initial_friction.h"

#include "base/format.h"
#include "base/point_arithmetic.h"

#include <algorithm>
#include <limits>

namespace faultnet {
namespace {

/// By bisection, in the logarithm for a positive variable. NaN if no state gives the coefficient.
double state_for(const FaultFriction &fault, FrictionPoint point, double coefficient) {
  double state = 0;
  point.state = &state;
  const auto excess = [&](double x) {
    state = fault.variables[0].is_positive ? std::exp(x) : std::sinh(x);
    return fault.law->coefficient(point) - coefficient;
  };
  double lower = -150;
  double upper = 150;
  const bool rises = excess(upper) > 0;
  if (rises ? !(excess(lower) < 0) : !(excess(lower) > 0))
    return std::nan("");
  for (unsigned i = 0; i < 70; ++i)
    ((excess((lower + upper) / 2) > 0) == rises ? upper : lower) = (lower + upper) / 2;
  return state;
}

/// Derives a node's state from its initial slip rate, if that is given, and tries the law on it.
void complete_node(const Settings &top_level, const Faults &faults, unsigned node, double damping,
                   State &state) {
  const FaultNetwork &network = faults.network;
  const FaultFriction &fault = faults.conditions.friction_at(node);
  const double rate = faults.conditions.initial_slip_rate[node];
  FrictionPoint point = state.friction_point(fault, node);
  point.slip_rate = rate > 0 ? rate : 1e-6;
  const bool matters = faults.conditions.is_frictional(node) && state.map->is_supported(node) &&
                       faults.frames.is_dirichlet[std::size_t{node} * network.n_components] == 0;
  const auto fail = [&](const char *key, const std::string &problem) {
    faults.conditions.settings_of(top_level, network.fault_of[node])
        .fail(key, "On " + network.describe(network.global_nodes[node]) + ", " + problem);
  };
  if (rate > 0) {
    double shear = 0;
    for (unsigned k = 0, row = node * network.n_components; k < network.n_tangents; ++k, ++row)
      shear = std::hypot(shear, state.loads->prestress[row] +
                                    state.force[row] / std::max(state.map->areas[node], 1e-300));
    double &value = state.friction_state[fault.state_index(node)];
    value = state_for(fault, point, (shear - damping * rate) / point.normal_stress);
    if (std::isnan(value) && matters)
      fail("Initial slip rate", "no state gives this slip rate under a shear stress of " +
                                    format(shear) + " Pa and a normal stress of " +
                                    format(point.normal_stress) +
                                    " Pa. Check Shear prestress, or give Initial state.");
  }
  Vector results(fault.n_states() + 1, fault.law->coefficient(point));
  fault.law->state_rate(point, results.data());
  if (matters && !std::all_of(results.begin(), results.end(),
                              [](double value) { return std::isfinite(value); }))
    fail("Friction law", "the law gives NaN or infinity for the initial state at " +
                             format(point.slip_rate) + " m/s. Check its settings.");
}

/// Where friction does not act yet, a derived state is that of the nearest node where it does.
void fill_unknown_states(const FaultNetwork &network, const FaultFriction &fault, Vector &states) {
  struct Known {
    unsigned global_node;
    Point point;
    double state;
  };
  std::vector<Known> known;
  std::vector<unsigned> unknown;
  for (unsigned node = fault.first_node; node < fault.first_node + fault.n_nodes; ++node)
    if (const double state = states[fault.state_index(node)]; std::isnan(state))
      unknown.push_back(node);
    else
      known.push_back({network.global_nodes[node], network.points[node], state});
  if (!network.ranks().any(!unknown.empty()))
    return;
  known = network.ranks().gather(known);
  for (const unsigned node : unknown) {
    const auto nearest =
        std::min_element(known.begin(), known.end(), [&](const Known &a, const Known &b) {
          return std::pair(norm(a.point - network.points[node]), a.global_node) <
                 std::pair(norm(b.point - network.points[node]), b.global_node);
        });
    states[fault.state_index(node)] = nearest == known.end() ? 1 : nearest->state;
  }
}

} // namespace

void complete_friction_state(const Settings &top_level, const Faults &faults, bool is_quasi_dynamic,
                             State &state) {
  faults.network.ranks().agree_on_errors([&] {
    for (unsigned node = 0; node < faults.network.n_nodes; ++node)
      complete_node(top_level, faults, node,
                    is_quasi_dynamic ? faults.rock.radiation_damping[node] : 0, state);
  });
  for (const FaultFriction &fault : faults.conditions.friction)
    if (fault.n_states() == 1)
      fill_unknown_states(faults.network, fault, state.friction_state);
}

} // namespace faultnet
