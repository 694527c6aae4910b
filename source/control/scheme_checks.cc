#include "control/scheme_checks.h"

#include "base/format.h"
#include "input/no_effect.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

void check_integrator(const Settings &time, const TimeIntegrator &integrator) {
  bool is_valid = integrator.order() > 0;
  if (const auto *dynamic = dynamic_cast<const DynamicIntegrator *>(&integrator)) {
    double total = 0;
    for (const Stage &stage : dynamic->stages(1)) {
      total += stage.duration;
      is_valid = is_valid && stage.duration > 0 && stage.displacement.new_velocity > 0 &&
                 stage.acceleration.new_velocity > 0;
    }
    is_valid = is_valid && std::abs(total - 1) < 1e-10;
  } else if (const auto *quasi_dynamic =
                 dynamic_cast<const QuasiDynamicIntegrator *>(&integrator)) {
    const Tableau tableau = quasi_dynamic->tableau();
    is_valid = is_valid && !tableau.rows.empty() && tableau.error.size() == tableau.rows.size() + 1;
    for (std::size_t i = 0; i < tableau.rows.size(); ++i)
      is_valid = is_valid && tableau.rows[i].size() == i + 1;
  } else {
    is_valid = false;
  }
  if (!is_valid)
    time.fail(
        "Model name",
        "This plugin's stages or tableau break the rules in faultnet/time/time_integrator.h.");
}

void report_superseded_keys(const Settings &top_level, const StepLimits &limits,
                            const std::string &solver_name) {
  const FaultConditions &conditions = limits.conditions;
  const Settings time = top_level.subsection("Time integration");
  const Settings solver = top_level.subsection("Solver");
  const bool is_fixed = time.choice("Step control") == "fixed";
  if (is_fixed)
    report_no_effect(
        time, "First time step",
        "This has no effect on fixed steps, which all have the Maximum time step. Remove it.");
  else if (time.is_set("First time step") && time.number("First time step") > limits.longest)
    report_no_effect(time, "First time step",
                     "This has no effect, since no step is longer than " + format(limits.longest) +
                         " s. Lower it, or raise Maximum time step.");

  const bool has_own_tolerance = solver_name == "tnnmg" && !conditions.any_is_coupled() &&
                                 solver.subsection("Tnnmg").is_set("Energy tolerance");
  if (has_own_tolerance)
    report_no_effect(solver, "Tolerance",
                     "This has no effect beside Tnnmg/Energy tolerance. Remove one of them.");
  if (is_fixed && (has_own_tolerance || solver.is_set("Tolerance")))
    report_no_effect(time, "Tolerance",
                     "This has no effect, since the steps are fixed and the solver has a tolerance "
                     "of its own. Remove it.");
  if (!conditions.any_moves())
    report_no_effect(time, "Contact geometry",
                     "This has no effect, since no fault has large sliding. Remove it.");
}

void check_quasi_dynamic(const Settings &top_level, const Bulk &bulk, const Faults &faults) {
  const FaultConditions &conditions = faults.conditions;
  const Settings time = top_level.subsection("Time integration");
  const auto require = [](const Settings &settings, const char *key, const std::string &value,
                          const std::string &reason) {
    if (settings.is_set(key) && settings.choice(key) != value)
      settings.fail(key, "A quasi-dynamic model " + reason +
                             ". Remove this key, or use a dynamic integrator.");
  };
  require(time, "Step control", "embedded", "takes its steps from the Runge-Kutta pair");
  require(top_level.subsection("Solver"), "Coupling", "monolithic",
          "advances slip and state together");
  for (std::size_t f = 0; f < conditions.options.size(); ++f) {
    const Settings fault = conditions.settings_of(top_level, f);
    require(fault, "State discretization", "exact", "advances the state with its Runge-Kutta pair");
    require(fault, "Sliding", "small", "is condensed once, for the contact as meshed");
    if (conditions.options[f].opens)
      fault.fail("Opening", "A quasi-dynamic model keeps its faults closed. Remove this key, or "
                            "use a dynamic integrator.");
  }
  if (bulk.ranks().any(bulk.matrices.damping.n_entries() > 0))
    time.fail("Model name", "The bodies of a quasi-dynamic model are elastic and carry no waves. "
                            "Remove Viscous time and Absorbing, or use 'switching'.");
  if (bulk.ranks().any(std::any_of(bulk.initial_velocity.begin(), bulk.initial_velocity.end(),
                                   [](double speed) { return speed != 0; })))
    time.fail("Model name",
              "The bodies of a quasi-dynamic model have no inertia. Remove Initial velocity.");
  Vector is_held(bulk.bodies.n_components);
  for (const int dof : bulk.boundary.dirichlet_dofs)
    is_held[dof % is_held.size()] = 1;
  for (const Platen &platen : bulk.boundary.platens.list)
    is_held[platen.component] += platen.stiffness;
  bulk.ranks().max(is_held.data(), is_held.size());
  // A wall holds the bodies through the slip, but a mirror image follows them across the fault.
  for (const Fault &fault : faults.network.faults)
    for (std::size_t c = 0; c < is_held.size(); ++c)
      if (fault.other_side == OtherSide::rigid ||
          (fault.other_side == OtherSide::mirror &&
           (is_held.size() == 1 || std::abs(fault.convention.normals[0][c]) < 1e-3)))
        is_held[c] = 1;
  if (std::count(is_held.begin(), is_held.end(), 0) > 0)
    time.fail("Model name", "Nothing holds the bodies, and static ones must be held in every "
                            "direction. Prescribe a Velocity on a boundary.");
}

void check_absorbing_edges(const BoundaryConditions &boundary) {
  for (const BoundaryConditions::AbsorbingEdge &edge : boundary.absorbing)
    if (edge.is_held)
      edge.settings.fail("Absorbing",
                         "A boundary whose Velocity is prescribed in every component reflects all "
                         "waves. Remove one of the two keys, make a component free, or load it by "
                         "a Traction. Only the integrator 'switching' takes both.");
}

} // namespace faultnet
