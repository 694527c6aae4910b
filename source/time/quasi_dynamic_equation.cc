#include "time/quasi_dynamic_equation.h"

#include "base/profile.h"
#include "time/state_distance.h"

#include <faultnet/base/vector_math.h>

#include <algorithm>
#include <cmath>

namespace faultnet {

Vector radiation_damping(const Model &model) {
  Vector damping;
  for (unsigned node = 0; node < model.faults.n_nodes; ++node)
    damping.push_back(model.mean_at(node, [](const Properties &side) {
      return side.density * side.s_wave_speed();
    }) / 2);
  return damping;
}

QuasiDynamicEquation::QuasiDynamicEquation(const Model &model, ContactRules &rules,
                                           const State &settled)
    : statics(model, settled),
      law(model.faults.friction, model.faults.n_nodes, model.faults.n_components), model(model),
      faults(model.faults), rules(rules), damping(radiation_damping(model)), own(faults.n_nodes),
      trial(settled.force.size()), response(faults.n_nodes, faults.n_components),
      velocity(settled.load.size()), first_state(statics.n_drivers()),
      first_work(first_state + settled.friction_state.size()) {
  for (const unsigned row : statics.slip_rows)
    if (faults.drive[row / faults.n_components] == Faults::Drive::friction)
      law.kinds[row] = InterfaceLaw::Kind::friction;
  for (unsigned node = 0; node < faults.n_nodes; ++node) {
    const FaultFriction &fault = faults.friction[faults.fault_of[node]];
    for (const StateVariable &variable : fault.variables)
      is_logarithmic.push_back(variable.is_positive ? 1 : 0);
    if (law.has_friction(node)) {
      nodes.push_back(node);
      own[node] = 1 / (damping[node] * settled.map->areas[node]);
    }
  }
}

Vector QuasiDynamicEquation::first_vector(const State &settled) const {
  Vector y(first_work + 3);
  for (std::size_t i = 0; i < is_logarithmic.size(); ++i)
    y[first_state + i] =
        is_logarithmic[i] != 0 ? std::log(settled.friction_state[i]) : settled.friction_state[i];
  return y;
}

Vector QuasiDynamicEquation::friction_state(const Vector &y) const {
  Vector state(is_logarithmic.size());
  exponentials(&y[first_state], state.data(), state.size());
  for (std::size_t i = 0; i < state.size(); ++i)
    state[i] = is_logarithmic[i] != 0 ? state[i] : y[first_state + i];
  return state;
}

int QuasiDynamicEquation::evaluate(const Vector &y, State &state, Vector &rate) {
  const Timed timed(Activity::friction);
  const ContactMap &map = *state.map;
  forces = statics.forces(y.data());
  std::copy_n(forces.begin(), state.force.size(), state.force.begin());
  loads = faults.loads(state.time);
  state.normal_stress = rules.normal_stress().find(map, state.force, loads->pore_pressure);
  state.friction_state = friction_state(y);
  for (const unsigned node : nodes) {
    law.strengths[node] = map.areas[node] * state.normal_stress[node];
    for (unsigned k = 0, row = node * faults.n_components; k < faults.n_tangents; ++k, ++row)
      trial[row] = own[node] * (state.force[row] + map.areas[node] * loads->prestress[row]);
  }
  law.curves.set_normal_stress(state.normal_stress);
  law.curves.freeze(state.friction_state);
  response.slip_rate.swap(state.slip_rate);
  const int failed = law.project_friction(nodes, own, trial, response);
  response.slip_rate.swap(state.slip_rate);
  if (failed >= 0)
    return failed;
  set_driven(state.time);
  state.jump.velocity = response.jump;
  rate.assign(y.size(), 0);
  write_driver_rates(map, rate);
  write_state_rates(state, rate);
  return -1;
}

void QuasiDynamicEquation::complete(const Vector &y, State &state) const {
  double strain = 0;
  for (std::size_t j = 0; j < statics.n_drivers(); ++j) {
    strain -= y[j] * (statics.first_forces[place_of(j)] + forces[place_of(j)]) / 2;
    if (j < statics.slip_rows.size())
      state.jump.displacement[statics.slip_rows[j]] = y[j];
  }
  for (unsigned node = 0; node < faults.n_nodes; ++node)
    if (const double *jump = &state.jump.velocity[std::size_t{node} * faults.n_components];
        !law.has_friction(node))
      state.slip_rate[node] = std::hypot(jump[0], faults.n_tangents == 2 ? jump[1] : 0);
  for (const unsigned node : nodes)
    for (unsigned k = 0, row = node * faults.n_components; k < faults.n_tangents; ++k, ++row)
      state.force[row] -= state.jump.velocity[row] / own[node];
  state.energy = {0, strain, y[first_work], y[first_work + 1], y[first_work + 2]};
  state.close_budget(model);
}

std::pair<double, unsigned> QuasiDynamicEquation::measure(const State &state,
                                                          const Vector &embedded, const Vector &y) {
  std::pair<double, unsigned> worst(0, 0);
  const auto include = [&](double error, unsigned node) {
    worst = error <= worst.first ? worst : std::pair(std::isnan(error) ? 1e300 : error, node);
  };
  for (std::size_t j = 0; j < statics.slip_rows.size(); ++j) {
    const unsigned node = statics.slip_rows[j] / faults.n_components;
    include(std::abs(y[j] - embedded[j]) * statics.own_stiffness[j] / model.mortar.full_areas[node],
            node);
  }
  const Vector errors = strength_differences(law.curves, nodes, state, state.friction_state,
                                             friction_state(embedded));
  for (std::size_t i = 0; i < nodes.size(); ++i)
    include(errors[i], nodes[i]);
  return worst;
}

std::size_t QuasiDynamicEquation::place_of(std::size_t driver) const {
  return driver < statics.slip_rows.size() ? statics.slip_rows[driver]
                                           : trial.size() + driver - statics.slip_rows.size();
}

void QuasiDynamicEquation::set_driven(double time) {
  if (!held_rates.empty() && !model.boundary.has_changing_velocities() &&
      !faults.has_changing_slip_rates())
    return;
  faults.set_driven_jump(time, response.jump);
  model.boundary.set_velocities(time, velocity);
  held_rates.resize(statics.n_drivers() - statics.slip_rows.size());
  statics.restrict_held(velocity, held_rates.data());
}

void QuasiDynamicEquation::write_driver_rates(const ContactMap &map, Vector &rate) const {
  std::array<double, 3> powers{};
  for (std::size_t j = 0; j < statics.slip_rows.size(); ++j) {
    const unsigned row = statics.slip_rows[j];
    const unsigned node = row / faults.n_components;
    const double jump = rate[j] = response.jump[row];
    const double radiated =
        law.has_friction(node) ? damping[node] * map.areas[node] * jump * jump : 0;
    const double of_prestress = map.areas[node] * loads->prestress[row] * jump;
    powers = {powers[0] + of_prestress, powers[1] + forces[row] * jump + of_prestress - radiated,
              powers[2] + radiated};
  }
  std::copy(held_rates.begin(), held_rates.end(), &rate[statics.slip_rows.size()]);
  powers[0] -= local_dot(held_rates.data(), forces.data() + trial.size(), held_rates.size());
  std::copy(powers.begin(), powers.end(), &rate[first_work]);
}

void QuasiDynamicEquation::write_state_rates(const State &state, Vector &rate) const {
  for (const unsigned node : nodes) {
    const FaultFriction &fault = faults.friction[faults.fault_of[node]];
    const std::size_t first = fault.state_index(node);
    fault.law->state_rate({node - fault.first_node, state.slip_rate[node],
                           state.normal_stress[node], state.friction_state.data() + first},
                          &rate[first_state + first]);
    for (std::size_t i = first; i < first + fault.n_states(); ++i)
      rate[first_state + i] /= is_logarithmic[i] != 0 ? state.friction_state[i] : 1;
  }
}

} // namespace faultnet
