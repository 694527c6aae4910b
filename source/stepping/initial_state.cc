#include "stepping/initial_state.h"

#include "input/no_effect.h"
#include "mortar/edge_of_contact.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

[[noreturn]] void fail_to_settle(const Settings &top_level, const Bodies &bodies,
                                 const Vector &increment) {
  std::string loosest;
  double largest = -1;
  for (const Body &body : bodies.list) {
    double motion = 0;
    for (std::size_t i = 0; i < std::size_t{bodies.n_components} * body.n_nodes; ++i)
      motion += std::abs(increment[std::size_t{bodies.n_components} * body.first_node + i]);
    // A thin layer may have left all its nodes to the bodies that it is welded to.
    motion = bodies.ranks().sum(motion) / std::max(bodies.ranks().sum(body.n_nodes), 1.);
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
void settle(const Settings &top_level, const Bulk &bulk, const Faults &faults, const Scales &scales,
            ContactRules &rules, const SolverFactory &make_solver, bool locks_all, State &state) {
  const FaultNetwork &network = faults.network;
  const FaultConditions &conditions = faults.conditions;
  const BulkMatrices &matrices = bulk.matrices;
  const auto total = [&](const Vector &forces) {
    double sum = 0;
    for (const double force : forces)
      sum += std::abs(force);
    return network.ranks().sum(sum);
  };
  const double total_load = total(state.load);
  if (total_load == 0) {
    for (std::size_t f = 0; f < conditions.options.size(); ++f)
      report_no_effect(conditions.settings_of(top_level, f), "While settling",
                       "This has no effect, since there is no weight or traction to settle under "
                       "at t = 0. Remove it.");
    return;
  }

  InterfaceLaw law(conditions.friction, network.n_nodes, network.n_components);
  const double frequency_squared =
      scales.shear_modulus / scales.density / std::pow(scales.length, 2);
  RateProblem problem{{1e-4 * frequency_squared, 0, 1}, state.map, {},
                      Vector(state.force.size()),       &law,      1e-9 * total_load / scales.area};
  const std::unique_ptr<RateSolver> solver = make_solver(SolverContext(bulk, faults, true));

  RateSolution solution{{}, Response(network.n_nodes, network.n_components)};
  Vector jumps(state.force.size());
  double last_imbalance = std::numeric_limits<double>::infinity();
  for (unsigned pass = 0; pass < 50; ++pass) {
    rules.for_settling(state, jumps, locks_all, law);
    problem.residual = state.load;
    matrices.stiffness.apply_add(-1, state.bulk.displacement.data(), problem.residual.data());
    state.map->add_force(rules.offsets, problem.residual);
    bulk.boundary.platens.add_spring_forces(state.load_points.displacement, state.bulk.displacement,
                                            problem.residual, true);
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
  fail_to_settle(top_level, bulk.bodies, solution.increment);
}

} // namespace

State settled_state(const Settings &top_level, const Bulk &bulk, const Faults &faults,
                    const Scales &scales, Mortar &mortar, ContactRules &rules,
                    const SolverFactory &make_solver, bool is_quasi_dynamic) {
  const FaultConditions &conditions = faults.conditions;
  State state;
  state.map = mortar.undeformed;
  state.processes = conditions.processes.first_state();
  state.loads = conditions.loads(0, state.processes.get());
  const Platens &platens = bulk.boundary.platens;
  state.load_points = Motion(platens.size());
  state.load = bulk.load(0);
  state.bulk = Motion(state.load.size());
  state.jump = Motion(faults.network.n_rows());
  state.force = state.jump.velocity;
  state.slip_rate = conditions.initial_slip_rate;
  state.friction_state = conditions.initial_state;
  settle(top_level, bulk, faults, scales, rules, make_solver, false, state);
  rules.end_settling(state, *mortar.undeformed);

  // The first step sees the settled geometry, and would ring if the forces did not fit it.
  if (!is_quasi_dynamic && conditions.any_moves()) {
    state.map =
        std::make_shared<ContactMap>(mortar.map(faults.network.trace_of(state.bulk.displacement)));
    settle(top_level, bulk, faults, scales, rules, make_solver, true, state);
    rules.end_settling(state, *mortar.undeformed);
  }
  const Vector positions = platens.means(state.bulk.displacement);
  for (std::size_t p = 0; p < platens.size(); ++p)
    if (platens.list[p].is_slack_while_settling)
      state.load_points.displacement[p] = positions[p];
  if (is_quasi_dynamic)
    state.map =
        std::make_shared<ContactMap>(merge_edges(*state.map, faults.neighbours, state.force));
  state.normal_stress = rules.normal_stress().find(*state.map, state.force, *state.loads);
  state.summarize(scales);
  return state;
}

} // namespace faultnet
