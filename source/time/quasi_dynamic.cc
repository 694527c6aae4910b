#include "time/quasi_dynamic.h"

#include "base/profile.h"
#include "time/state_distance.h"
#include "time/static_response.h"

#include <faultnet/base/error.h>
#include <faultnet/base/vector_math.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace faultnet {
namespace {

/// The model as an ordinary differential equation. Its vector holds the drivers of the static
/// response, the friction state (positive variables by their logarithm), and three works.
class Equation {
public:
  Equation(const Model &model, ContactRules &rules, const State &settled)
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

  Vector first_vector(const State &settled) const {
    Vector y(first_work + 3);
    for (std::size_t i = 0; i < is_logarithmic.size(); ++i)
      y[first_state + i] =
          is_logarithmic[i] != 0 ? std::log(settled.friction_state[i]) : settled.friction_state[i];
    return y;
  }

  Vector friction_state(const Vector &y) const {
    Vector state(is_logarithmic.size());
    exponentials(&y[first_state], state.data(), state.size());
    for (std::size_t i = 0; i < state.size(); ++i)
      state[i] = is_logarithmic[i] != 0 ? state[i] : y[first_state + i];
    return state;
  }

  /// Writes the rate of y, and brings `state` to y and its time. Returns a node that failed, or -1.
  int evaluate(const Vector &y, State &state, Vector &rate) {
    const Timed timed(Activity::friction);
    const ContactMap &map = *state.map;
    forces = statics.forces(y.data());
    std::copy_n(forces.begin(), state.force.size(), state.force.begin());
    state.normal_stress = rules.normal_stress(map, state.force, faults.pore_pressure(state.time));
    state.friction_state = friction_state(y);
    for (const unsigned node : nodes) {
      law.strengths[node] = map.areas[node] * state.normal_stress[node];
      for (unsigned k = 0, row = node * faults.n_components; k < faults.n_tangents; ++k, ++row)
        trial[row] = own[node] * (state.force[row] + map.areas[node] * faults.prestress[row]);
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

  /// Fills in what only the output needs, after evaluate().
  void complete(const Vector &y, State &state) const {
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

  /// The largest error in a traction or strength, in Pa, and its node.
  std::pair<double, unsigned> measure(const State &state, const Vector &embedded, const Vector &y) {
    std::pair<double, unsigned> worst(0, 0);
    const auto include = [&](double error, unsigned node) {
      worst = error <= worst.first ? worst : std::pair(std::isnan(error) ? 1e300 : error, node);
    };
    for (std::size_t j = 0; j < statics.slip_rows.size(); ++j) {
      const unsigned node = statics.slip_rows[j] / faults.n_components;
      include(std::abs(y[j] - embedded[j]) * statics.own_stiffness[j] /
                  model.mortar.full_areas[node],
              node);
    }
    const Vector errors = strength_differences(law.curves, nodes, state, state.friction_state,
                                               friction_state(embedded));
    for (std::size_t i = 0; i < nodes.size(); ++i)
      include(errors[i], nodes[i]);
    return worst;
  }

  StaticResponse statics;

private:
  std::size_t place_of(std::size_t driver) const {
    return driver < statics.slip_rows.size() ? statics.slip_rows[driver]
                                             : trial.size() + driver - statics.slip_rows.size();
  }

  void set_driven(double time) {
    if (!held_rates.empty() && !model.boundary.has_changing_velocities() &&
        !faults.changes_in_time())
      return;
    faults.set_driven_jump(time, response.jump);
    model.boundary.set_velocities(time, velocity);
    held_rates.resize(statics.n_drivers() - statics.slip_rows.size());
    statics.restrict_held(velocity, held_rates.data());
  }

  void write_driver_rates(const ContactMap &map, Vector &rate) const {
    std::array<double, 3> powers{};
    for (std::size_t j = 0; j < statics.slip_rows.size(); ++j) {
      const unsigned row = statics.slip_rows[j];
      const unsigned node = row / faults.n_components;
      const double jump = rate[j] = response.jump[row];
      const double radiated =
          law.has_friction(node) ? damping[node] * map.areas[node] * jump * jump : 0;
      const double of_prestress = map.areas[node] * faults.prestress[row] * jump;
      powers = {powers[0] + of_prestress, powers[1] + forces[row] * jump + of_prestress - radiated,
                powers[2] + radiated};
    }
    std::copy(held_rates.begin(), held_rates.end(), &rate[statics.slip_rows.size()]);
    powers[0] -= local_dot(held_rates.data(), forces.data() + trial.size(), held_rates.size());
    std::copy(powers.begin(), powers.end(), &rate[first_work]);
  }

  void write_state_rates(const State &state, Vector &rate) const {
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

  InterfaceLaw law;
  const Model &model;
  const Faults &faults;
  ContactRules &rules;
  Vector damping, own, trial;
  Response response;
  Vector velocity, held_rates, forces;
  FrictionCurves::Nodes nodes;
  std::vector<char> is_logarithmic;
  std::size_t first_state, first_work;
};

class QuasiDynamic : public Evolution {
public:
  QuasiDynamic(const QuasiDynamicIntegrator &integrator, ContactRules &rules,
               const StepLimits &limits, State settled)
      : tableau(integrator.tableau()), order(integrator.order()), limits(limits),
        equation(limits.model, rules, settled),
        settled_displacement(std::move(settled.bulk.displacement)),
        y(equation.first_vector(settled)), rates(tableau.error.size()), duration(limits.first) {
    settled.bulk = {};
    settled.load = {};
    if (const int failed = equation.evaluate(y, settled, rates[0]); failed >= 0)
      throw RunError("The run cannot start: on " + limits.model.traces.describe(failed) +
                     ", the friction law gave no usable value.");
    equation.complete(y, settled);
    current = std::make_shared<State>(std::move(settled));
  }

  void step() override {
    const double allowed = limits.tolerance * limits.model.stress_scale(current->normal_stress);
    for (n_rejected = 0;; ++n_rejected) {
      const double length = limits.fit(current->time, std::min(duration, limits.longest));
      const auto next = std::make_shared<State>(*current);
      Vector next_y;
      const int failed = take_stages(length, *next, next_y);
      auto [error, node] =
          failed >= 0 ? std::pair<double, unsigned>(1e300, failed)
                      : equation.measure(*next, combine(next_y, -length, tableau.error), next_y);
      if (length > 1e-3 * limits.first)
        error = std::max(error, limits.load_error(current->time, length));
      error = std::max(error / allowed, 1e-10);
      if (error <= 1) {
        // A proportional-integral controller, since stability rather than accuracy often sets the
        // step.
        duration = length * std::clamp(0.85 * std::pow(error, -0.7 / order) *
                                           std::pow(last_error, 0.4 / order),
                                       0.2, n_rejected > 0 ? 1. : 4.);
        last_error = std::max(error, 1e-4);
        equation.complete(next_y, *next);
        current = next;
        y = std::move(next_y);
        rates.front().swap(rates.back());
        motion = {};
        return;
      }
      duration = length * std::max(0.8 * std::pow(error, -1. / order), 0.2);
      limits.check(*current, duration, node,
                   failed >= 0 ? "the friction law gave no usable value"
                               : "slip, state or load were not resolved");
    }
  }

  const State &state() const override { return *current; }

  const Motion &bulk() override {
    if (motion.displacement.empty()) {
      motion.displacement = equation.statics.extend(y.data());
      motion.velocity = equation.statics.extend(rates[0].data());
      std::transform(settled_displacement.begin(), settled_displacement.end(),
                     motion.displacement.begin(), motion.displacement.begin(), std::plus<>());
    }
    return motion;
  }

  void keep(Archives archives) override {
    equation.statics.keep(archives.shared);
    keep_state(archives.section("state"), current);
    archives.shared.keep("vector", y);
    archives.shared.keep("rate", rates[0]);
    archives.shared.keep("next step", duration);
    archives.shared.keep("last error", last_error);
    motion = {};
  }

  void adapt_to_changed_model() override {
    State state = *current;
    equation.evaluate(y, state, rates[0]);
  }

private:
  Vector combine(Vector sum, double length, const Vector &weights) const {
    for (std::size_t stage = 0; stage < weights.size(); ++stage)
      for (std::size_t i = 0; i < sum.size(); ++i)
        sum[i] += length * weights[stage] * rates[stage][i];
    return sum;
  }

  int take_stages(double length, State &next, Vector &next_y) {
    next.time_step = length;
    next.iterations = {static_cast<unsigned>(tableau.rows.size()), 0};
    for (std::size_t stage = 0; stage < tableau.rows.size(); ++stage) {
      const Vector &weights = tableau.rows[stage];
      const bool is_last = stage + 1 == tableau.rows.size();
      next.time =
          is_last ? limits.end_of(current->time, length)
                  : current->time + length * std::accumulate(weights.begin(), weights.end(), 0.);
      next_y = combine(y, length, weights);
      if (const int failed = equation.evaluate(next_y, next, rates[stage + 1]); failed >= 0)
        return failed;
    }
    return -1;
  }

  Tableau tableau;
  unsigned order;
  StepLimits limits;
  Equation equation;
  Vector settled_displacement;
  StatePointer current;
  Vector y;
  std::vector<Vector> rates;
  double duration;
  double last_error = 1;
  Motion motion;
};

} // namespace

Vector radiation_damping(const Model &model) {
  Vector damping;
  for (unsigned node = 0; node < model.faults.n_nodes; ++node)
    damping.push_back(model.mean_at(node, [](const Properties &side) {
      return side.density * side.s_wave_speed();
    }) / 2);
  return damping;
}

std::unique_ptr<Evolution> make_quasi_dynamic(const QuasiDynamicIntegrator &integrator,
                                              ContactRules &rules, const StepLimits &limits,
                                              State settled) {
  return std::make_unique<QuasiDynamic>(integrator, rules, limits, std::move(settled));
}

} // namespace faultnet
