#include "time/coupled_solve.h"

#include "time/state_distance.h"

#include <cmath>

namespace faultnet {

void CoupledSolve::declare_parameters(Declarations &solver) {
  solver.number("Tolerance",
                "The error of the fault tractions, relative to 1% of the normal stress. "
                "If not set, half of `Time integration/Tolerance`.",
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
      relaxation(solver.subsection("Fixed point").number("Relaxation")),
      state_tolerance(solver.subsection("Fixed point").number("Tolerance")),
      tolerance(solver.is_set("Tolerance") ? solver.number("Tolerance")
                                           : std::max(time_tolerance / 2, 1e-10)) {
  solution.response = Response(model.faults.n_nodes, model.faults.n_components);
  for (const Faults::Options &options : model.faults.options)
    has_coupled_stress =
        has_coupled_stress || options.normal_stress == Faults::NormalStress::coupled;
}

void CoupledSolve::prepare(const State &old, const ContactStep &step, RateProblem &problem) {
  rules.for_step(old, step, law);
  model.add_fault_force(step.map, rules.offsets, problem.residual);
  if (!old.carried_force.empty())
    model.traces.scatter_add(step.mean_factor - 1, old.carried_force, problem.residual);
  problem.law = &law;
  problem.tolerance = tolerance * model.stress_scale(old.normal_stress);

  solution.increment.assign(problem.residual.size(), 0);
  Response &guess = solution.response;
  guess.jump = old.jump.velocity;
  guess.slip_rate = old.slip_rate;
  guess.force = old.force;
  for (const unsigned row : model.faults.opening_rows)
    guess.force[row] *= step.mean_factor;
  for (std::size_t row = 0; row < old.force.size(); ++row)
    guess.force[row] =
        law.kinds[row] == InterfaceLaw::Kind::absent ? 0 : guess.force[row] - rules.offsets[row];
}

// An impact gains no energy if its force acts through the whole step, as in the contact-implicit
// scheme of Kane, Repetto, Ortiz and Marsden (1999).
void CoupledSolve::take_forces(const State &old, const ContactStep &step, State &next) const {
  next.force = solution.response.force;
  for (std::size_t row = 0; row < next.force.size(); ++row)
    next.force[row] += rules.offsets[row];
  if (model.faults.opening_rows.empty())
    return;
  Vector carried(next.force.size());
  for (const unsigned row : model.faults.opening_rows) {
    carried[row] = next.force[row];
    next.force[row] /= step.mean_factor;
  }
  next.carried_force =
      step.map.spread(carried, model.traces.points.size() * model.faults.n_components);
  for (std::size_t i = 0; i < old.carried_force.size(); ++i)
    next.carried_force[i] -= (step.mean_factor - 1) * old.carried_force[i];
}

SolveReport CoupledSolve::solve(const State &old, const ContactStep &step, RateProblem problem,
                                State &next) {
  constexpr unsigned max_iterations = 60;
  prepare(old, step, problem);
  next.normal_stress =
      has_coupled_stress ? old.normal_stress : rules.normal_stress(step.map, old.force, step.time);
  law.curves.set_normal_stress(next.normal_stress);
  next.slip_rate = old.slip_rate;
  next.friction_state = old.friction_state;
  Vector relaxed;
  for (unsigned iteration = 1;; ++iteration) {
    for (unsigned node = 0; node < model.faults.n_nodes; ++node)
      law.strengths[node] = step.map.areas[node] * next.normal_stress[node];
    bool is_settled = true;
    law.curves.start_step(old.slip_rate, old.friction_state, step.duration);
    if (is_fixed_point) {
      const Vector before = next.friction_state;
      advance_state(old, step.duration, next);
      relaxed = blend_states(model, before, next.friction_state, relaxation);
      law.curves.freeze(relaxed);
      is_settled = iteration > 1 &&
                   state_distance(model, step.map, before, next.friction_state) <= state_tolerance;
    }

    SolveReport report = rate_solver->solve(problem, solution);
    next.iterations.solver += report.n_iterations;
    ++next.iterations.fixed_point;
    if (report.failure != nullptr)
      return report;
    take_forces(old, step, next);
    next.slip_rate = solution.response.slip_rate;
    is_settled =
        (!has_coupled_stress || update_normal_stress(step, 10 * problem.tolerance, next)) &&
        is_settled;
    if (is_settled && !is_fixed_point)
      advance_state(old, step.duration, next);
    if (is_settled)
      return report;
    if (iteration == max_iterations)
      return {0, "the iteration on state or normal stress did not converge", report.failed_node};
  }
}

// What is open, out of contact or not governed by friction keeps its state.
void CoupledSolve::advance_state(const State &old, double duration, State &next) {
  FrictionCurves::Nodes nodes;
  Vector rates;
  for (unsigned node = 0; node < model.faults.n_nodes; ++node)
    if (law.has_friction(node) &&
        (next.normal_stress[node] > 0 || !model.faults.options_at(node).opens)) {
      nodes.push_back(node);
      rates.push_back(std::max(next.slip_rate[node], smallest_slip_rate));
    }
  next.friction_state = old.friction_state;
  law.curves.start_step(old.slip_rate, old.friction_state, duration);
  law.curves.advance(nodes, rates.data(), next.friction_state);
}

bool CoupledSolve::update_normal_stress(const ContactStep &step, double stress_tolerance,
                                        State &next) {
  const Vector stress = rules.normal_stress(step.map, next.force, step.time);
  bool is_settled = true;
  for (unsigned node = 0; node < model.faults.n_nodes; ++node)
    is_settled =
        is_settled && (!law.has_friction(node) ||
                       std::abs(stress[node] - next.normal_stress[node]) <= stress_tolerance);
  next.normal_stress = stress;
  return is_settled;
}

} // namespace faultnet
