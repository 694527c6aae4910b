#include "time/coupled_solve.h"

#include "base/threads.h"
#include "time/state_distance.h"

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

CoupledSolve::CoupledSolve(const Settings &solver, const Model &model, ContactRules &rules,
                           std::unique_ptr<RateSolver> rate_solver, double time_tolerance)
    : model(model), rules(rules), rate_solver(std::move(rate_solver)),
      law(model.faults.friction, model.faults.n_nodes, model.faults.n_components),
      is_fixed_point(solver.choice("Coupling") == "fixed point"),
      has_coupled_stress(model.faults.any_is_coupled()),
      relaxation(is_fixed_point ? solver.subsection("Fixed point").number("Relaxation") : 1),
      state_tolerance(is_fixed_point ? solver.subsection("Fixed point").number("Tolerance") : 0),
      tolerance(solver.is_set("Tolerance") ? solver.number("Tolerance")
                                           : std::max(time_tolerance / 4, 1e-10)),
      carries_forces(model.faults.any_moves() || !model.faults.opening_rows.empty()),
      rows(model.faults.n_rows()) {
  const ContactMap &map = *model.mortar.undeformed;
  for (unsigned node = 0; node < model.faults.n_nodes; ++node)
    carries_forces =
        carries_forces || (map.areas[node] > 0 && !model.mortar.is_supported(map, node));
  solution.response = Response(model.faults.n_nodes, model.faults.n_components);
}

void CoupledSolve::prepare(std::size_t fault, const State &old, const ContactStep &step,
                           RateProblem &problem, State &next) {
  const FaultTraces &traces = model.traces.faults[fault];
  const Span nodes = traces.lower.entries();
  rules.for_step(fault, old, step, law);
  model.add_fault_force(traces, step.map, rules.offsets, problem.residual);
  if (carries_forces && old_force_weight(step.stage) > 0) {
    move_old_force(fault, old, step, next);
    model.traces.scatter_add(traces, -1, next.carried_force, problem.residual);
  }
  if (has_coupled_stress)
    nodes.copy(old.normal_stress, next.normal_stress);
  else
    rules.normal_stress().find(fault, step.map, old.force, step.loads.pore_pressure,
                               next.normal_stress);
  set_strengths(fault, step, next);
  nodes.copy(old.slip_rate, next.slip_rate);

  Response &guess = solution.response;
  const unsigned n = model.faults.n_components;
  nodes.copy(old.slip_rate, guess.slip_rate);
  traces.lower.entries(n).copy(old.jump.velocity, guess.jump);
  const double weight = old_force_weight(step.stage);
  for (auto [row, end] = traces.lower.entries(n); row < end; ++row) {
    const double factor = 1 + weight * rules.implicit_shares[row];
    guess.force[row] = law.kinds[row] == InterfaceLaw::Kind::absent
                           ? 0
                           : factor * old.force[row] - rules.offsets[row];
  }
}

void CoupledSolve::set_strengths(std::size_t fault, const ContactStep &step, const State &next) {
  for (auto [node, end] = model.traces.faults[fault].lower.entries(); node < end; ++node)
    law.strengths[node] = step.map.areas[node] * next.normal_stress[node];
}

// The old acceleration brings the old contact force into this stage, as it acted through the old
// map. This is the load that turns it into the same force through the new map.
void CoupledSolve::move_old_force(std::size_t fault, const State &old, const ContactStep &step,
                                  State &next) {
  const FaultTraces &sides = model.traces.faults[fault];
  const unsigned n = model.faults.n_components;
  const double weight = old_force_weight(step.stage);
  for (const TraceSide *side : {&sides.lower, &sides.upper})
    for (auto [i, end] = side->entries(n); i < end && !old.carried_force.empty(); ++i)
      next.carried_force[i] = -weight * old.carried_force[i];

  const Span span = sides.lower.entries(n);
  span.copy(old.force, rows);
  for (std::size_t row = span.first; row < span.end && model.faults.options[fault].opens; row += n)
    rows[row + model.faults.n_tangents] = 0;
  old.map->add_spread(sides, -weight, rows, next.carried_force);
  for (std::size_t row = span.first; row < span.end; ++row)
    rows[row] = (1 - rules.implicit_shares[row]) * old.force[row];
  step.map.add_spread(sides, weight, rows, next.carried_force);
}

void CoupledSolve::take_response(std::size_t fault, const ContactStep &step, State &next) const {
  const TraceSide &side = model.traces.faults[fault].lower;
  const double weight = old_force_weight(step.stage);
  side.entries().copy(solution.response.slip_rate, next.slip_rate);
  for (auto [row, end] = side.entries(model.faults.n_components); row < end; ++row)
    next.force[row] = (solution.response.force[row] + rules.offsets[row]) /
                      (1 + weight * rules.implicit_shares[row]);
}

void CoupledSolve::carry_mean_forces(std::size_t fault, const ContactStep &step, State &next) {
  const FaultTraces &sides = model.traces.faults[fault];
  const unsigned n = model.faults.n_components;
  const double weight = old_force_weight(step.stage);
  const Span span = sides.lower.entries(n);
  for (std::size_t row = span.first; row < span.end; ++row)
    rows[row] = weight * rules.implicit_shares[row] * next.force[row];
  for (std::size_t row = span.first; row < span.end && model.faults.options[fault].opens; row += n)
    rows[row + model.faults.n_tangents] += next.force[row + model.faults.n_tangents];
  step.map.add_spread(sides, 1, rows, next.carried_force);
}

SolveReport CoupledSolve::solve(const State &old, const ContactStep &step, RateProblem &problem,
                                State &next) {
  constexpr unsigned max_iterations = 60;
  for (Vector State::*field :
       {&State::force, &State::slip_rate, &State::normal_stress, &State::friction_state})
    (next.*field).resize((old.*field).size());
  next.carried_force.assign(
      carries_forces ? model.traces.points.size() * model.faults.n_components : 0, 0);
  run_in_parallel(model.faults.friction.size(),
                  [&](std::size_t f) { prepare(f, old, step, problem, next); });
  problem.law = &law;
  problem.tolerance = stress_tolerance(old);
  law.curves.set_normal_stress(next.normal_stress);
  law.curves.start_step(old.slip_rate, old.friction_state, step.stage.duration);
  if (is_fixed_point)
    next.friction_state = old.friction_state;

  for (unsigned iteration = 1;; ++iteration) {
    bool is_settled = !is_fixed_point || (update_frozen_state(old, step, next) && iteration > 1);
    problem.has_guess = iteration > 1;
    const SolveReport report = rate_solver->solve(problem, solution);
    next.iterations.solver += report.n_iterations;
    ++next.iterations.fixed_point;
    if (report.failure != nullptr)
      return report;
    model.faults.visit_with_plugins([&](std::size_t f) {
      take_response(f, step, next);
      if (!is_fixed_point && !has_coupled_stress)
        advance_state(f, old, next);
    });
    is_settled =
        (!has_coupled_stress || update_normal_stress(step, 10 * problem.tolerance, next)) &&
        is_settled;
    if (is_settled && !is_fixed_point && has_coupled_stress)
      model.faults.visit_with_plugins([&](std::size_t f) { advance_state(f, old, next); });
    for (std::size_t f = 0; f < model.faults.friction.size() && is_settled && carries_forces; ++f)
      carry_mean_forces(f, step, next);
    if (is_settled)
      return report;
    if (iteration == max_iterations)
      return {0, "the iteration on state or normal stress did not converge", report.failed_node};
  }
}

// What is open, out of contact or not governed by friction keeps its state.
void CoupledSolve::advance_state(std::size_t fault, const State &old, State &next) {
  const FaultFriction &friction = model.faults.friction[fault];
  Span{friction.first_state, friction.state_index(friction.first_node + friction.n_nodes)}.copy(
      old.friction_state, next.friction_state);
  FrictionCurves::Nodes nodes;
  Vector rates;
  nodes.reserve(friction.n_nodes);
  rates.reserve(friction.n_nodes);
  for (auto [node, end] = model.traces.faults[fault].lower.entries(); node < end; ++node)
    if (law.has_friction(node) &&
        (next.normal_stress[node] > 0 || !model.faults.options[fault].opens)) {
      nodes.push_back(node);
      rates.push_back(std::max(next.slip_rate[node], smallest_slip_rate));
    }
  law.curves.advance(nodes, rates.data(), next.friction_state);
}

bool CoupledSolve::update_frozen_state(const State &old, const ContactStep &step, State &next) {
  const Vector before = next.friction_state;
  for (std::size_t f = 0; f < model.faults.friction.size(); ++f)
    advance_state(f, old, next);
  frozen_state = blend_states(model, before, next.friction_state, relaxation);
  law.curves.freeze(frozen_state);
  return state_distance(model, step.map, before, next.friction_state) <= state_tolerance;
}

bool CoupledSolve::update_normal_stress(const ContactStep &step, double allowed, State &next) {
  const Vector stress = rules.normal_stress().find(step.map, next.force, step.loads.pore_pressure);
  bool is_settled = true;
  // Like the solver's tolerance, this one is on forces.
  for (unsigned node = 0; node < model.faults.n_nodes; ++node)
    is_settled =
        is_settled && (!law.has_friction(node) ||
                       std::abs(stress[node] - next.normal_stress[node]) * step.map.areas[node] <=
                           allowed * model.mortar.full_areas[node]);
  next.normal_stress = stress;
  for (std::size_t f = 0; f < model.faults.friction.size(); ++f)
    set_strengths(f, step, next);
  return is_settled;
}

} // namespace faultnet
