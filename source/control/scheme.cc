#include "control/scheme.h"

#include "base/format.h"
#include "control/quasi_dynamic.h"
#include "control/step_controls.h"
#include "input/no_effect.h"
#include "plugin/catalogue.h"
#include "solver/direct_size.h"
#include "stepping/initial_friction.h"
#include "stepping/initial_state.h"

#include <cmath>

namespace faultnet {
namespace {

constexpr double default_tolerance = 4e-3;
constexpr double quasi_dynamic_tolerance = 2e-3;

/// The least that a dynamic run takes, for each entry of the stiffness matrix.
constexpr double dynamic_bytes_per_entry = 40;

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

/// On the low side: friction takes a thousand steps or more for each event.
double expected_stages(const QuasiDynamicIntegrator &integrator, const StepLimits &limits) {
  const std::vector<FaultConditions::Options> &faults = limits.conditions.options;
  const bool can_rupture =
      limits.end_time > 0 && std::any_of(faults.begin(), faults.end(),
                                         [](const auto &fault) { return fault.has_friction; });
  return static_cast<double>(integrator.tableau().rows.size()) *
         std::max(limits.end_time / limits.longest, can_rupture ? 1000. : 0.);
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
                            "Remove Viscous time and Absorbing.");
  if (bulk.ranks().any(std::any_of(bulk.initial_velocity.begin(), bulk.initial_velocity.end(),
                                   [](double speed) { return speed != 0; })))
    time.fail("Model name",
              "The bodies of a quasi-dynamic model have no inertia. Remove Initial velocity.");
  if (bulk.boundary.has_changing_tractions())
    time.fail(
        "Model name",
        "A quasi-dynamic model takes no Traction that changes in time. Drive it by a Velocity.");
  Vector is_held(bulk.bodies.n_components);
  for (const int dof : bulk.boundary.dirichlet_dofs)
    is_held[dof % is_held.size()] = 1;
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

} // namespace

void Scheme::declare_parameters(Declarations &top_level) {
  top_level.number("End time", "In s. Write `400 * year` for years.", Range::non_negative());
  top_level.number("Maximum time step", "In s. A fiftieth of the end time if not set.",
                   Range::positive());
  Declarations time = top_level.subsection("Time integration");
  Registry<TimeIntegrator>::declare(time, "Model name", "The time integrator.", "automatic");
  time.choice("Step control",
              "`embedded` estimates the error of the bodies' motion, the state and the loads. "
              "`step doubling` "
              "is the paper's, and sees the state only. `fixed` takes the maximum time step.",
              {"embedded", "step doubling", "fixed"}, "embedded");
  time.number(
      "Tolerance",
      "The largest error of one step in fault strength and load, relative to 1% of the normal "
      "stress. If not set, 4e-3, or 2e-3 in a quasi-dynamic model. "
      "For step doubling, the L2 norm of the error in log theta; 1e-5 if not set.",
      Range::closed(1e-10, 1));
  time.number("First time step",
              "In s. If not set, the time that a shear wave takes from node to node.",
              Range::positive());
  time.choice("Contact geometry",
              "The displacement from which a step's contact map is made. The paper's, `previous`, "
              "is of first order.",
              {"predicted", "previous"}, "predicted");

  Declarations solver = top_level.subsection("Solver");
  std::vector<std::string> names = plugin_names(RateSolver::kind);
  names.insert(names.begin(), "automatic");
  solver.choice("Model name",
                "`automatic` chooses by the size of the problem, the ranks and the memory.", names,
                "automatic");
  CoupledSolve::declare_parameters(solver);
  StaticMethod::declare_parameters(solver);
  declare_plugins(RateSolver::kind, solver);
}

Scheme::Scheme(const Settings &top_level, const Bodies &bodies)
    : integrator(Registry<TimeIntegrator>::create(top_level.subsection("Time integration"),
                                                  "Model name", {})),
      quasi_dynamic(dynamic_cast<const QuasiDynamicIntegrator *>(integrator.get())),
      solver_name(top_level.subsection("Solver").choice("Model name")),
      is_solver_named(solver_name != "automatic") {
  const Settings time = top_level.subsection("Time integration");
  check_integrator(time, *integrator);
  if (quasi_dynamic == nullptr)
    dynamic.emplace(dynamic_cast<const DynamicIntegrator &>(*integrator));
  if (quasi_dynamic != nullptr && solver_name == "tnnmg")
    top_level.subsection("Solver").fail(
        "Model name",
        "A quasi-dynamic model has no implicit step to solve. Remove this key. For a multigrid "
        "solve of its bodies, set Solver/Static bodies/Method = multigrid.");
  bodies.require_memory(top_level, bodies.n_matrix_entries *
                                       (dynamic ? dynamic_bytes_per_entry
                                                : StaticMethod::least_bytes_per_entry(top_level)));
  std::string reason;
  if (!is_solver_named) {
    reason = reason_against_factorizing(bodies);
    solver_name = reason.empty() && (dynamic || bodies.ranks().size() == 1) ? "condensed" : "tnnmg";
  }
  description = "Time integrator " + time.choice("Model name") +
                (dynamic ? dynamic->description() + ", solver " + solver_name +
                               (reason.empty() ? "." : " (" + reason + ").")
                         : ", small sliding.");
}

void Scheme::start(const Settings &top_level, const Bulk &bulk, const Faults &faults,
                   const Scales &scales, Mortar &mortar, const SetUpLog &log) {
  const Settings time = top_level.subsection("Time integration");
  const Settings solver = top_level.subsection("Solver");
  const SolverFactory make_solver = [&](const SolverContext &context) {
    return Registry<RateSolver>::create(solver, "Model name", solver_name, context);
  };
  rules = std::make_unique<ContactRules>(faults, scales);
  const auto initial_state = [&] {
    State state =
        settled_state(top_level, bulk, faults, scales, mortar, *rules, make_solver, !dynamic);
    complete_friction_state(top_level, faults, !dynamic, state);
    return state;
  };

  if (!dynamic)
    check_quasi_dynamic(top_level, bulk, faults);
  const std::string control = time.choice("Step control");
  if (control == "fixed" && !top_level.is_set("Maximum time step"))
    time.fail("Step control",
              "Fixed steps have the size of Maximum time step. Set it at the top level.");
  const StepLimits limits(top_level, bulk.boundary, faults, scales,
                          !dynamic                     ? quasi_dynamic_tolerance
                          : control == "step doubling" ? 1e-5
                                                       : default_tolerance);
  report_superseded_keys(top_level, limits, solver_name);
  const EnergyCheck energy_check{bulk.bodies, scales};

  if (!dynamic) {
    State settled = initial_state();
    auto equation = std::make_unique<QuasiDynamicEquation>(
        top_level, bulk, faults, scales, *mortar.undeformed, rules->normal_stress(), settled,
        expected_stages(*quasi_dynamic, limits), log);
    run = make_quasi_dynamic(*quasi_dynamic, std::move(equation), limits, energy_check,
                             std::move(settled));
    return;
  }

  DynamicStepper stepper(
      bulk, faults, scales, *dynamic,
      ContactKinematics(faults, mortar, time.choice("Contact geometry") == "predicted"),
      CoupledSolve(solver, faults, *mortar.undeformed, *rules,
                   make_solver(SolverContext(bulk, faults)), limits.tolerance),
      limits.end_time);
  if (control == "embedded")
    run = make_embedded_control(std::move(stepper), faults.rock, limits, energy_check,
                                initial_state());
  else
    run = (control == "fixed" ? make_fixed_steps : make_step_doubling)(
        std::move(stepper), limits, energy_check, initial_state());
}

} // namespace faultnet
