#include "stepping/coupled_solve.h"

#include "base/threads.h"
#include "stepping/state_advance.h"
#include "stepping/state_distance.h"

#include <cmath>

namespace faultnet {

void CoupledSolve::declare_parameters(Declarations &solver) {
  solver.number("Tolerance",
                "The error of the fault tractions, relative to 1% of the normal stress. "
                "If not set, a quarter of `Time integration/Tolerance`.",
                Range::closed(1e-11, 0.1));
  solver.choice("Coupling",
                "Whether rate and state are solved together, or in turn as in the paper.",
                {"monolithic", "fixed point"}, "monolithic");
  Declarations fixed_point =
      solver.subsection("Fixed point", "The iteration between rate and state.");
  fixed_point.number("Relaxation", "The weight of the newest state against the one before.",
                     {0, 1, false, true}, "0.5");
  fixed_point.number("Tolerance", "On the change of log theta, in the L2 norm over the faults.",
                     Range::positive(), "1e-6");
}

CoupledSolve::CoupledSolve(const Settings &solver, const Faults &faults,
                           const ContactMap &undeformed, ContactRules &rules,
                           std::unique_ptr<RateSolver> rate_solver, double time_tolerance)
    : network(faults.network), conditions(faults.conditions), rules(rules),
      rate_solver(std::move(rate_solver)),
      law(conditions.friction, network.n_nodes, network.n_components),
      is_fixed_point(solver.choice("Coupling") == "fixed point"),
      has_coupled_stress(conditions.any_is_coupled()),
      relaxation(is_fixed_point ? solver.subsection("Fixed point").number("Relaxation") : 1),
      state_tolerance(is_fixed_point ? solver.subsection("Fixed point").number("Tolerance") : 0),
      tolerance(solver.is_set("Tolerance") ? solver.number("Tolerance")
                                           : std::max(time_tolerance / 4, 1e-10)),
      carries_forces(conditions.any_moves() || conditions.any_opens()), rows(network.n_rows()) {
  for (unsigned node = 0; node < network.n_nodes; ++node)
    carries_forces = carries_forces || undeformed.is_at_edge(node);
  carries_forces = network.ranks().any(carries_forces);
  solution.response = Response(network.n_nodes, network.n_components);
}

void CoupledSolve::prepare(const State &old, const ContactStep &step, RateProblem &problem,
                           State &next) {
  const unsigned n = network.n_components;
  next.force.resize(old.force.size());
  next.slip_rate.resize(old.slip_rate.size());
  next.friction_state = old.friction_state;
  next.normal_stress = has_coupled_stress
                           ? old.normal_stress
                           : rules.normal_stress().find(step.map, old.force, step.loads);
  known_forces.assign(network.points.size() * n, 0);
  next.carried_force.assign(carries_forces ? known_forces.size() : 0, 0);
  network.ranks().agree_on_errors([&] {
    run_in_parallel(network.faults.size(), [&](std::size_t f) { prepare(f, old, step, next); });
  });
  network.compress(known_forces, n);
  network.add_to_bulk(-1, known_forces, problem.residual);
  if (carries_forces && old_force_weight(step.stage) > 0) {
    network.compress(next.carried_force, n);
    network.add_to_bulk(-1, next.carried_force, problem.residual);
  }
  problem.law = &law;
  problem.tolerance = stress_tolerance(old);
  problem.relative_tolerance = tolerance;
  law.curves.set_normal_stress(next.normal_stress);
  const double duration = step.stage.duration;
  start_rates = old.slip_rate;
  for (unsigned node = 0; node < old.unseen_slip.size(); ++node)
    start_rates[node] += 2 / duration * old.slip_to_make_up(node, duration);
  law.curves.start_step(start_rates, old.friction_state, duration);
}

void CoupledSolve::prepare(std::size_t fault, const State &old, const ContactStep &step,
                           State &next) {
  const Fault &sides = network.faults[fault];
  const Span nodes = sides.lower.entries();
  rules.for_step(fault, old, step, law);
  step.map.add_transposed(sides, 1, rules.offsets, known_forces);
  if (carries_forces && old_force_weight(step.stage) > 0)
    move_old_force(fault, old, step, next);
  set_strengths(fault, step, next);
  nodes.copy(old.slip_rate, next.slip_rate);

  Response &guess = solution.response;
  const unsigned n = network.n_components;
  nodes.copy(old.slip_rate, guess.slip_rate);
  sides.lower.entries(n).copy(old.jump.velocity, guess.jump);
  const double weight = old_force_weight(step.stage);
  for (auto [row, end] = sides.lower.entries(n); row < end; ++row) {
    const double factor = 1 + weight * rules.implicit_shares[row];
    guess.force[row] = law.kinds[row] == InterfaceLaw::Kind::absent
                           ? 0
                           : factor * old.force[row] - rules.offsets[row];
  }
}

void CoupledSolve::set_strengths(std::size_t fault, const ContactStep &step, const State &next) {
  for (auto [node, end] = network.faults[fault].lower.entries(); node < end; ++node)
    law.strengths[node] = step.map.areas[node] * next.normal_stress[node];
}

// The old acceleration brings the old contact force into this stage, as it acted through the old
// map. This is the load that turns it into the same force through the new map.
void CoupledSolve::move_old_force(std::size_t fault, const State &old, const ContactStep &step,
                                  State &next) {
  const Fault &sides = network.faults[fault];
  const unsigned n = network.n_components;
  const double weight = old_force_weight(step.stage);
  for (const FaultSide *side : {&sides.lower, &sides.upper})
    for (auto [i, end] = side->entries(n); i < end && !old.carried_force.empty(); ++i)
      next.carried_force[i] = -weight * old.carried_force[i];

  const Span span = sides.lower.entries(n);
  span.copy(old.force, rows);
  for (std::size_t row = span.first; row < span.end && conditions.options[fault].opens; row += n)
    rows[row + network.n_tangents] = 0;
  old.map->add_transposed(sides, -weight, rows, next.carried_force);
  for (std::size_t row = span.first; row < span.end; ++row)
    rows[row] = (1 - rules.implicit_shares[row]) * old.force[row];
  step.map.add_transposed(sides, weight, rows, next.carried_force);
}

void CoupledSolve::take_response(std::size_t fault, const ContactStep &step, State &next) const {
  const FaultSide &side = network.faults[fault].lower;
  const double weight = old_force_weight(step.stage);
  side.entries().copy(solution.response.slip_rate, next.slip_rate);
  for (auto [row, end] = side.entries(network.n_components); row < end; ++row)
    next.force[row] = (solution.response.force[row] + rules.offsets[row]) /
                      (1 + weight * rules.implicit_shares[row]);
}

void CoupledSolve::carry_mean_forces(const ContactStep &step, State &next) {
  const double weight = old_force_weight(step.stage);
  for (std::size_t row = 0; row < rows.size(); ++row)
    rows[row] = weight * rules.implicit_shares[row] * next.force[row];
  next.carried_force.resize(network.points.size() * network.n_components);
  for (std::size_t f = 0; f < network.faults.size(); ++f) {
    for (auto [node, end] = network.faults[f].lower.entries();
         node < end && conditions.options[f].opens; ++node)
      rows[network.normal_row(node)] += next.force[network.normal_row(node)];
    step.map.add_transposed(network.faults[f], 1, rows, next.carried_force);
  }
  network.compress(next.carried_force, network.n_components);
}

SolveReport CoupledSolve::solve(const State &old, const ContactStep &step, RateProblem &problem,
                                State &next) {
  constexpr unsigned max_iterations = 60;
  prepare(old, step, problem, next);
  SolveReport report;
  for (bool is_settled = false; !is_settled;) {
    if (next.iterations.fixed_point == max_iterations)
      return {0, "the iteration on state or normal stress did not converge", report.failed_node};
    problem.has_guess = next.iterations.fixed_point++ > 0;
    is_settled = !is_fixed_point || (update_frozen_state(old, step, next) && problem.has_guess);

    report = rate_solver->solve(problem, solution);
    next.iterations.solver += report.n_iterations;
    if (report.failure != nullptr)
      return report;
    run_in_parallel(network.faults.size(), [&](std::size_t f) { take_response(f, step, next); });
    if (has_coupled_stress && !update_normal_stress(step, 10 * problem.tolerance, next))
      is_settled = false;
  }
  if (!is_fixed_point)
    conditions.visit_with_plugins(
        [&](std::size_t f) { advance_friction_state(conditions, f, law, old, next); });
  if (carries_forces)
    carry_mean_forces(step, next);
  return report;
}

bool CoupledSolve::update_frozen_state(const State &old, const ContactStep &step, State &next) {
  const Vector before = next.friction_state;
  conditions.visit_with_plugins(
      [&](std::size_t f) { advance_friction_state(conditions, f, law, old, next); });
  frozen_state = blend_states(conditions, before, next.friction_state, relaxation);
  law.curves.freeze(frozen_state);
  return state_distance(conditions, step.map, before, next.friction_state) <= state_tolerance;
}

bool CoupledSolve::update_normal_stress(const ContactStep &step, double allowed, State &next) {
  const Vector stress = rules.normal_stress().find(step.map, next.force, step.loads);
  bool is_settled = true;
  // Like the solver's tolerance, this one is on forces.
  for (unsigned node = 0; node < network.n_nodes; ++node)
    is_settled =
        is_settled && (!law.has_friction(node) ||
                       std::abs(stress[node] - next.normal_stress[node]) * step.map.areas[node] <=
                           allowed * network.areas[node]);
  next.normal_stress = stress;
  for (std::size_t f = 0; f < conditions.friction.size(); ++f)
    set_strengths(f, step, next);
  return !network.ranks().any(!is_settled);
}

} // namespace faultnet
