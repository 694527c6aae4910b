#include "stepping/quasi_dynamic_equation.h"

#include "base/profile.h"

#include <faultnet/base/vector_math.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace faultnet {

QuasiDynamicEquation::QuasiDynamicEquation(const Bulk &bulk, const Faults &faults,
                                           const Scales &scales, const ContactMap &undeformed,
                                           ContactRules &rules, const State &settled)
    : network(faults.network), conditions(faults.conditions),
      statics(bulk, faults, undeformed, settled),
      law(conditions.friction, network.n_nodes, network.n_components), boundary(bulk.boundary),
      scales(scales), damping(faults.rock.radiation_damping), rules(rules),
      nodal_compliances(network.n_nodes), trial(settled.force.size()),
      response(network.n_nodes, network.n_components), velocity(settled.load.size()),
      first_state(statics.n_controls()), first_work(first_state + settled.friction_state.size()) {
  for (unsigned node = 0; node < network.n_nodes; ++node)
    for (const StateVariable &variable : conditions.friction_at(node).variables)
      logarithmic.push_back(variable.is_positive ? 1 : 0);
  for (std::size_t j = 0; j < statics.slip_rows.size(); ++j) {
    const unsigned node = statics.slip_rows[j] / network.n_components;
    if (!conditions.is_frictional(node)) {
      given_slips.push_back(j);
      continue;
    }
    law.kinds[statics.slip_rows[j]] = InterfaceLaw::Kind::friction;
    if (nodes.empty() || nodes.back() != node) {
      const FaultFriction &fault = conditions.friction_at(node);
      const std::size_t first = first_state + fault.state_index(node);
      nodes.push_back(node);
      friction_nodes.push_back({node, Span{j, j}, Span{first, first + fault.n_states()},
                                settled.map->areas[node], damping[node], 0});
    }
    FrictionNode &at = friction_nodes.back();
    ++at.slips.end;
    at.stiffness = std::max(at.stiffness, statics.diagonal_stiffness[j] / at.area);
  }
}

Vector QuasiDynamicEquation::first_vector(const State &settled) const {
  Vector y(first_work + 3);
  for (std::size_t i = 0; i < logarithmic.size(); ++i)
    y[first_state + i] =
        logarithmic[i] != 0 ? std::log(settled.friction_state[i]) : settled.friction_state[i];
  return y;
}

Vector QuasiDynamicEquation::friction_state(const Vector &y) const {
  Vector state(logarithmic.size());
  exponentials(&y[first_state], state.data(), state.size());
  for (std::size_t i = 0; i < state.size(); ++i)
    state[i] = logarithmic[i] != 0 ? state[i] : y[first_state + i];
  return state;
}

int QuasiDynamicEquation::evaluate(const Vector &y, State &state, Vector &rate) {
  return evaluate_stage(y, {}, 0, state, rate);
}

int QuasiDynamicEquation::evaluate_stage(const Vector &y, const Vector &guess, double duration,
                                         State &state, Vector &rate) {
  const Timed timed(Activity::friction);
  forces = statics.forces(y.data());
  std::copy_n(forces.begin(), state.force.size(), state.force.begin());
  state.loads = conditions.loads(state.time);
  state.normal_stress = rules.normal_stress().find(*state.map, state.force, *state.loads);
  state.friction_state = friction_state(y);
  for (const FrictionNode &at : friction_nodes) {
    nodal_compliances[at.node] = 1 / ((at.damping + duration * at.stiffness) * at.area);
    law.strengths[at.node] = at.area * state.normal_stress[at.node];
    for (auto [j, end] = at.slips; j < end; ++j) {
      const unsigned row = statics.slip_rows[j];
      const double released = duration > 0 ? duration * at.stiffness * at.area * guess[j] : 0;
      trial[row] =
          nodal_compliances[at.node] * (state.force[row] + prestress_force(state, row) + released);
    }
  }
  law.curves.set_normal_stress(state.normal_stress);
  law.curves.freeze(state.friction_state);
  response.slip_rate.swap(state.slip_rate);
  const int failed = law.project_friction(nodes, nodal_compliances, trial, response);
  response.slip_rate.swap(state.slip_rate);
  if (failed >= 0)
    return failed;
  rate.assign(y.size(), 0);
  write_given_rates(state.time, rate);
  state.jump.velocity = response.jump;
  write_slip_rates(state, rate);
  write_state_rates(state, rate);
  return -1;
}

void QuasiDynamicEquation::complete(const Vector &y, State &state) const {
  double strain = 0;
  for (std::size_t j = 0; j < statics.n_controls(); ++j) {
    strain -= y[j] * (statics.first_forces[place_of(j)] + forces[place_of(j)]) / 2;
    if (j < statics.slip_rows.size())
      state.jump.displacement[statics.slip_rows[j]] = y[j];
  }
  for (unsigned node = 0; node < network.n_nodes; ++node)
    if (const double *jump = &state.jump.velocity[std::size_t{node} * network.n_components];
        !law.has_friction(node))
      state.slip_rate[node] = std::hypot(jump[0], network.n_tangents == 2 ? jump[1] : 0);
  for (const FrictionNode &at : friction_nodes)
    for (auto [j, end] = at.slips; j < end; ++j)
      state.force[statics.slip_rows[j]] -=
          at.damping * at.area * state.jump.velocity[statics.slip_rows[j]];
  state.energy = {0, strain, y[first_work], y[first_work + 1], y[first_work + 2]};
  state.close_budget(scales);
}

double QuasiDynamicEquation::shear_stress(const FrictionNode &at, const State &state) const {
  double square = 0;
  for (auto [j, end] = at.slips; j < end; ++j) {
    const unsigned row = statics.slip_rows[j];
    square += std::pow(state.force[row] + prestress_force(state, row), 2);
  }
  return std::sqrt(square) / at.area;
}

// A traction is what is left of terms as large as the node's stiffness times the displacements.
Vector QuasiDynamicEquation::round_off(const Vector &y, const State &state) const {
  double displacement = 0;
  for (std::size_t j = 0; j < statics.n_controls(); ++j)
    displacement = std::max(displacement, std::abs(y[j]));
  Vector errors;
  errors.reserve(friction_nodes.size());
  for (const FrictionNode &at : friction_nodes) {
    double terms = at.stiffness * displacement + state.normal_stress[at.node];
    for (auto [j, end] = at.slips; j < end; ++j)
      terms += std::abs(state.force[statics.slip_rows[j]]) / at.area;
    errors.push_back(16 * std::numeric_limits<double>::epsilon() * terms);
  }
  return errors;
}

Vector QuasiDynamicEquation::friction_differences(const State &state, const Vector &other_y) {
  const Vector other_state = friction_state(other_y);
  Vector rates(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i)
    rates[i] = std::max(state.slip_rate[nodes[i]], smallest_slip_rate);
  Vector coefficients(nodes.size());
  Vector others(nodes.size());
  slopes.resize(nodes.size());
  law.curves.set_normal_stress(state.normal_stress);
  law.curves.freeze(other_state);
  law.curves.evaluate(nodes, rates.data(), others.data(), slopes.data());
  law.curves.freeze(state.friction_state);
  law.curves.evaluate(nodes, rates.data(), coefficients.data(), slopes.data());
  for (std::size_t i = 0; i < nodes.size(); ++i)
    coefficients[i] = std::abs(coefficients[i] - others[i]);
  return coefficients;
}

NodalMaximum QuasiDynamicEquation::measure(const State &state, const Vector &embedded,
                                           const Vector &y, const StepTolerances &tolerances,
                                           const State *before) {
  const auto traction_error = [&](std::size_t j, unsigned node) {
    return std::abs(y[j] - embedded[j]) * statics.diagonal_stiffness[j] / network.areas[node];
  };
  NodalMaximum worst;
  for (std::size_t j = 0; j < statics.slip_rows.size(); ++j) {
    const unsigned node = statics.slip_rows[j] / network.n_components;
    worst.include(traction_error(j, node), node);
  }
  const Vector differences = friction_differences(state, embedded);
  for (std::size_t i = 0; i < nodes.size(); ++i)
    worst.include(differences[i] *
                      std::max(state.normal_stress[nodes[i]], tolerances.least_normal_stress),
                  nodes[i]);
  if (before == nullptr)
    return worst;

  // Without a direct effect, the slip rate is a small difference of stresses over the damping.
  Vector noise;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const FrictionNode &at = friction_nodes[i];
    const double stress = state.normal_stress[at.node];
    const double rate = std::max(state.slip_rate[at.node], before->slip_rate[at.node]);
    const double direct_effect = stress * slopes[i];
    if (tolerances.slip_rate * direct_effect >= tolerances.stress)
      continue;
    if (noise.empty())
      noise = round_off(y, state);
    const double radiated = at.damping * (rate + tolerances.negligible_stress_rate / at.stiffness);
    const double weight =
        tolerances.stress / (tolerances.slip_rate * (direct_effect + radiated) + noise[i]);
    for (auto [j, end] = at.slips; j < end; ++j)
      worst.include(weight * traction_error(j, at.node), at.node);
    if (rate > smallest_slip_rate)
      worst.include(weight * differences[i] * stress, at.node);
  }
  return worst;
}

std::size_t QuasiDynamicEquation::place_of(std::size_t control) const {
  return control < statics.slip_rows.size() ? statics.slip_rows[control]
                                            : trial.size() + control - statics.slip_rows.size();
}

double QuasiDynamicEquation::prestress_force(const State &state, std::size_t row) const {
  return state.map->areas[row / network.n_components] * state.loads->prestress[row];
}

void QuasiDynamicEquation::write_given_rates(double time, Vector &rate) {
  if (dirichlet_rates.empty() || boundary.has_changing_velocities() ||
      conditions.has_changing_slip_rates()) {
    conditions.set_imposed_jump(time, response.jump);
    boundary.set_velocities(time, velocity);
    dirichlet_rates.resize(statics.n_controls() - statics.slip_rows.size());
    statics.restrict_dirichlet(velocity, dirichlet_rates.data());
  }
  for (const std::size_t j : given_slips)
    rate[j] = response.jump[statics.slip_rows[j]];
  std::copy(dirichlet_rates.begin(), dirichlet_rates.end(), &rate[statics.slip_rows.size()]);
}

void QuasiDynamicEquation::write_slip_rates(const State &state, Vector &rate) const {
  std::array<double, 3> powers{};
  for (std::size_t j = 0; j < statics.slip_rows.size(); ++j) {
    const unsigned row = statics.slip_rows[j];
    const unsigned node = row / network.n_components;
    const double jump = rate[j] = response.jump[row];
    const double radiated =
        law.has_friction(node) ? damping[node] * state.map->areas[node] * jump * jump : 0;
    const double of_prestress = prestress_force(state, row) * jump;
    powers = {powers[0] + of_prestress, powers[1] + forces[row] * jump + of_prestress - radiated,
              powers[2] + radiated};
  }
  powers[0] -=
      local_dot(dirichlet_rates.data(), forces.data() + trial.size(), dirichlet_rates.size());
  std::copy(powers.begin(), powers.end(), &rate[first_work]);
}

void QuasiDynamicEquation::write_state_rates(const State &state, Vector &rate) const {
  for (const unsigned node : nodes) {
    const FaultFriction &fault = conditions.friction_at(node);
    const std::size_t first = fault.state_index(node);
    fault.law->state_rate({fault.law_node(node), state.slip_rate[node], state.normal_stress[node],
                           state.friction_state.data() + first},
                          &rate[first_state + first]);
    for (std::size_t i = first; i < first + fault.n_states(); ++i)
      rate[first_state + i] /= logarithmic[i] != 0 ? state.friction_state[i] : 1;
  }
}

} // namespace faultnet
