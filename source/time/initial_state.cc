#include "time/initial_state.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "input/no_effect.h"
#include "mortar/edge_of_contact.h"
#include "time/quasi_dynamic_equation.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

[[noreturn]] void fail_to_settle(const Settings &top_level, const Model &model,
                                 const Vector &increment) {
  const Bodies &bodies = model.bodies;
  std::string loosest;
  double largest = -1;
  for (const Body &body : bodies.list) {
    double motion = 0;
    for (std::size_t i = 0; i < std::size_t{bodies.n_components} * body.n_nodes; ++i)
      motion += std::abs(increment[std::size_t{bodies.n_components} * body.first_node + i]);
    motion = model.ranks().sum(motion) / model.ranks().sum(body.n_nodes);
    if (!(motion <= largest))
      std::tie(largest, loosest) = std::pair(motion, body.name);
  }
  top_level.fail("Gravity", "Nothing holds body '" + loosest +
                                "' against gravity and the tractions at t = 0. Prescribe a "
                                "Velocity on one of its boundaries, or set While settling = locked "
                                "for a fault that it would slide down.");
}

/// Each pass adds a trace of mass, which holds the rigid motions that nothing else does. Those
/// stay where they are if no load drives them, and the passes converge.
void settle(const Settings &top_level, const Model &model, ContactRules &rules,
            const SolverFactory &make_solver, bool locks_all, State &state) {
  const BulkMatrices &matrices = model.matrices;
  const auto total = [&](const Vector &forces) {
    double sum = 0;
    for (const double force : forces)
      sum += std::abs(force);
    return model.ranks().sum(sum);
  };
  const double total_load = total(state.load);
  if (total_load == 0) {
    for (std::size_t f = 0; f < model.faults.options.size(); ++f)
      report_no_effect(model.faults.settings_of(top_level, f), "While settling",
                       "This has no effect, since there is no weight or traction to settle under "
                       "at t = 0. Remove it.");
    return;
  }

  double area = 0;
  for (const double part : model.mortar.full_areas)
    area += part;
  InterfaceLaw law(model.faults.friction, model.faults.n_nodes, model.faults.n_components);
  const double frequency_squared = model.mean_shear_modulus() / matrices.mean_density /
                                   std::pow(model.bodies.extent.diagonal(), 2);
  RateProblem problem{{1e-4 * frequency_squared, 0, 1}, state.map, {},
                      Vector(state.force.size()),       &law,      1e-9 * total_load / area};
  const std::unique_ptr<RateSolver> solver = make_solver(SolverContext(model, true));

  RateSolution solution{{}, Response(model.faults.n_nodes, model.faults.n_components)};
  Vector jumps(state.force.size());
  double last_imbalance = std::numeric_limits<double>::infinity();
  for (unsigned pass = 0; pass < 50; ++pass) {
    rules.for_settling(state, jumps, locks_all, law);
    problem.residual = state.load;
    matrices.stiffness.apply_add(-1, state.bulk.displacement.data(), problem.residual.data());
    model.add_fault_force(*state.map, rules.offsets, problem.residual);
    solution.increment.assign(state.load.size(), 0);
    const bool has_failed = solver->solve(problem, solution).failure != nullptr;
    for (std::size_t row = 0; row < state.force.size(); ++row)
      state.force[row] = solution.response.force[row] + rules.offsets[row];
    for (std::size_t dof = 0; dof < state.load.size(); ++dof)
      state.bulk.displacement[dof] += solution.increment[dof];

    std::transform(jumps.begin(), jumps.end(), solution.response.jump.begin(), jumps.begin(),
                   std::plus<>());

    // What the trace of mass has borne is the load that is still out of balance.
    matrices.mass.apply(solution.increment.data(), problem.residual.data());
    const double imbalance = problem.factors.mass * total(problem.residual) / total_load;
    const bool has_stalled = !(imbalance < 0.9 * last_imbalance);
    if (!has_failed && pass > 0 && imbalance < (has_stalled ? 1e-8 : 1e-15))
      return;
    if (has_stalled && pass > 2)
      break;
    last_imbalance = imbalance;
  }
  fail_to_settle(top_level, model, solution.increment);
}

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

void complete_friction_state(const Settings &top_level, const Model &model, const Vector &damping,
                             State &state) {
  const Faults &faults = model.faults;
  const Vector prestress = faults.loads(0)->prestress;
  std::vector<unsigned> known;
  std::vector<unsigned> unknown;
  for (unsigned node = 0; node < faults.n_nodes; ++node) {
    const FaultFriction &fault = faults.friction[faults.fault_of[node]];
    const double rate = faults.initial_slip_rate[node];
    double *values = state.friction_state.data() + fault.state_index(node);
    const FrictionPoint point{node - fault.first_node, rate > 0 ? rate : 1e-6,
                              state.normal_stress[node], values};
    const bool matters = faults.drive[node] == Faults::Drive::friction &&
                         model.mortar.is_supported(*state.map, node) &&
                         model.mortar.is_held[std::size_t{node} * faults.n_components] == 0;
    const auto fail = [&](const char *key, const std::string &problem) {
      faults.settings_of(top_level, faults.fault_of[node])
          .fail(key, "On " + model.traces.describe(node) + ", " + problem);
    };
    if (rate > 0) {
      double shear = 0;
      for (unsigned k = 0, row = node * faults.n_components; k < faults.n_tangents; ++k, ++row)
        shear = std::hypot(shear, prestress[row] +
                                      state.force[row] / std::max(state.map->areas[node], 1e-300));
      *values = state_for(fault, point, (shear - damping[node] * rate) / point.normal_stress);
      if (std::isnan(*values) && matters)
        fail("Initial slip rate", "no state gives this slip rate under a shear stress of " +
                                      format(shear) +
                                      " Pa and a normal "
                                      "stress of " +
                                      format(point.normal_stress) +
                                      " Pa. Check Shear prestress, or give Initial state.");
      (std::isnan(*values) ? unknown : known).push_back(node);
    }
    Vector results(fault.n_states() + 1, fault.law->coefficient(point));
    fault.law->state_rate(point, results.data());
    if (matters && !std::all_of(results.begin(), results.end(),
                                [](double value) { return std::isfinite(value); }))
      fail("Friction law", "the law gives NaN or infinity for the initial state at " +
                               format(point.slip_rate) + " m/s. Check its settings.");
  }
  // Where friction does not act yet, the state is that of the nearest node where it does.
  for (const unsigned node : unknown) {
    const FaultFriction &fault = faults.friction[faults.fault_of[node]];
    double &value = state.friction_state[fault.state_index(node)] = 1;
    double least = std::numeric_limits<double>::infinity();
    for (const unsigned other : known)
      if (const double distance = norm(model.traces.points[other] - model.traces.points[node]);
          distance < least && faults.fault_of[other] == faults.fault_of[node])
        std::tie(least, value) =
            std::pair(distance, state.friction_state[fault.state_index(other)]);
  }
}

} // namespace

State initial_state(const Settings &top_level, const Model &model, ContactRules &rules,
                    const SolverFactory &make_solver, bool is_quasi_dynamic) {
  State state;
  state.map = model.mortar.undeformed;
  state.load = model.load(0);
  state.bulk = Motion(state.load.size());
  state.jump = Motion(model.mortar.is_held.size());
  state.force = state.jump.velocity;
  state.slip_rate = model.faults.initial_slip_rate;
  state.friction_state = model.faults.initial_state;
  settle(top_level, model, rules, make_solver, false, state);
  rules.end_settling(state);

  // The first step sees the settled geometry, and would ring if the forces did not fit it.
  if (!is_quasi_dynamic && model.faults.any_moves()) {
    state.map =
        std::make_shared<ContactMap>(model.mortar.map(state.bulk.displacement, model.faults.moves));
    settle(top_level, model, rules, make_solver, true, state);
    rules.end_settling(state);
  }
  if (is_quasi_dynamic)
    state.map = std::make_shared<ContactMap>(merge_edges(model.mortar, *state.map, state.force));
  state.normal_stress =
      rules.normal_stress().find(*state.map, state.force, model.faults.loads(0)->pore_pressure);
  complete_friction_state(
      top_level, model, is_quasi_dynamic ? radiation_damping(model) : Vector(model.faults.n_nodes),
      state);
  return state;
}

} // namespace faultnet
