#include "control/scheme.h"

#include "base/format.h"
#include "control/quasi_dynamic.h"
#include "control/scheme_checks.h"
#include "control/step_controls.h"
#include "control/switching.h"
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

/// On the low side: friction takes a thousand steps or more for each event.
double expected_stages(const QuasiDynamicIntegrator &integrator, const StepLimits &limits) {
  const std::vector<FaultConditions::Options> &faults = limits.conditions.options;
  const bool can_rupture =
      limits.end_time > 0 && std::any_of(faults.begin(), faults.end(),
                                         [](const auto &fault) { return fault.has_friction; });
  return static_cast<double>(integrator.tableau().rows.size()) *
         std::max(limits.end_time / limits.longest, can_rupture ? 1000. : 0.);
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

bool Scheme::is_matrix_free(const Settings &top_level) {
  return top_level.subsection("Time integration").choice("Model name") == "central difference";
}

Scheme::Scheme(const Settings &top_level, const Bodies &bodies)
    : integrator(Registry<TimeIntegrator>::create(top_level.subsection("Time integration"),
                                                  "Model name", {})),
      central_difference(dynamic_cast<const CentralDifference *>(integrator.get())),
      solver_name(top_level.subsection("Solver").choice("Model name")),
      is_solver_named(solver_name != "automatic") {
  const Settings time = top_level.subsection("Time integration");
  if (central_difference == nullptr)
    check_integrator(time, *integrator);
  if (dynamic_cast<const Switching *>(integrator.get()) != nullptr)
    between_events = Registry<TimeIntegrator>::create(time, "Model name", "quasi-dynamic", {});
  quasi_dynamic = dynamic_cast<const QuasiDynamicIntegrator *>(
      (between_events ? between_events : integrator).get());
  if (const auto *implicit = dynamic_cast<const DynamicIntegrator *>(integrator.get()))
    dynamic.emplace(*implicit);
  if (quasi_dynamic != nullptr && solver_name == "tnnmg")
    top_level.subsection("Solver").fail(
        "Model name",
        "A quasi-dynamic model has no implicit step to solve. Remove this key. For a multigrid "
        "solve of its bodies, set Solver/Static bodies/Method = multigrid.");
  if (!is_matrix_free(top_level))
    bodies.require_memory(
        top_level,
        bodies.n_matrix_entries *
            (dynamic ? dynamic_bytes_per_entry : StaticMethod::least_bytes_per_entry(top_level)));
  std::string reason;
  if (!is_solver_named) {
    reason = reason_against_factorizing(bodies);
    solver_name = reason.empty() && (dynamic || bodies.ranks().size() == 1) ? "condensed" : "tnnmg";
  }
  description = "Time integrator " + time.choice("Model name");
  if (dynamic)
    description += dynamic->description() + ", solver " + solver_name +
                   (reason.empty() ? "" : " (" + reason + ")");
  if (central_difference != nullptr)
    description += std::string(" (explicit steps on ") + instruction_set() + " vectors)";
  description += quasi_dynamic != nullptr ? ", small sliding." : ".";
}

AssemblyPlan Scheme::plan_assembly(const Settings &top_level, const Bodies &bodies,
                                   const BoundaryConditions &boundary, const Gravity &gravity,
                                   const FaultConditions &conditions) const {
  if (between_events)
    return {AssemblyPlan::Forms::of_waves};
  check_absorbing_edges(boundary);
  if (central_difference == nullptr) {
    AssemblyPlan plan;
    for (const BoundaryConditions::AbsorbingEdge &edge : boundary.absorbing)
      plan.absorbing.push_back(edge.name);
    if (dynamic && dynamic->has_viscous_layer())
      plan.viscous_layers = conditions.frictional_sides();
    return plan;
  }
  Vector tractions(boundary.is_dirichlet.size());
  boundary.add_tractions(0, tractions);
  if (!(gravity.acts() && bodies.n_components > 1) &&
      !bodies.ranks().any(!Span{0, tractions.size()}.is_clear(tractions))) {
    report_no_effect(
        top_level.subsection("Solver"), "Model name",
        "This has no effect on explicit steps, with no load to settle under. Remove it.");
    return {AssemblyPlan::Forms::none};
  }
  bodies.require_memory(top_level, bodies.n_matrix_entries * dynamic_bytes_per_entry,
                        "Explicit steps need far less, but the bodies must first settle under "
                        "their weight or tractions. Give those as a Background stress");
  return {AssemblyPlan::Forms::of_waves};
}

struct Scheme::Parts {
  const Settings &top_level;
  const Bulk &bulk;
  const Faults &faults;
  const Scales &scales;
  Mortar &mortar;
  SolverFactory make_solver;
};

void Scheme::start(const Settings &top_level, const Bulk &bulk, const Faults &faults,
                   const Scales &scales, Mortar &mortar, const SetUpLog &log) {
  const Parts parts{top_level, bulk, faults, scales, mortar, [&](const SolverContext &context) {
                      return Registry<RateSolver>::create(top_level.subsection("Solver"),
                                                          "Model name", solver_name, context);
                    }};
  rules = std::make_unique<ContactRules>(faults, scales);
  if (quasi_dynamic != nullptr)
    check_quasi_dynamic(top_level, bulk, faults);
  const Settings time = top_level.subsection("Time integration");
  if (time.choice("Step control") == "fixed" && !top_level.is_set("Maximum time step"))
    time.fail("Step control",
              "Fixed steps have the size of Maximum time step. Set it at the top level.");
  run = dynamic         ? start_implicit(parts)
        : has_inertia() ? start_explicit(parts)
                        : start_static(parts, log);
}

State Scheme::initial_state(const Parts &parts) const {
  const auto &[top_level, bulk, faults, scales, mortar, make_solver] = parts;
  State state =
      settled_state(top_level, bulk, faults, scales, mortar, *rules, make_solver, !has_inertia());
  complete_friction_state(top_level, faults, !has_inertia(), state);
  return state;
}

std::unique_ptr<Evolution> Scheme::start_implicit(const Parts &parts) const {
  const auto &[top_level, bulk, faults, scales, mortar, make_solver] = parts;
  const Settings time = top_level.subsection("Time integration");
  const std::string control = time.choice("Step control");
  const StepLimits limits(top_level, bulk.boundary, faults, scales,
                          control == "step doubling" ? 1e-5 : default_tolerance,
                          dynamic->stops_at_bends());
  report_superseded_keys(top_level, limits, solver_name);
  const EnergyCheck energy_check{bulk.bodies, scales};
  DynamicStepper stepper(
      bulk, faults, scales, *dynamic,
      ContactKinematics(faults, mortar, time.choice("Contact geometry") == "predicted"),
      CoupledSolve(top_level.subsection("Solver"), faults, *mortar.undeformed, *rules,
                   make_solver(SolverContext(bulk, faults)), limits.tolerance),
      limits.end_time);
  if (control == "embedded")
    return make_embedded_control(std::move(stepper), faults.rock, limits, energy_check,
                                 initial_state(parts));
  return (control == "fixed" ? make_fixed_steps : make_step_doubling)(
      std::move(stepper), limits, energy_check, initial_state(parts));
}

std::unique_ptr<Evolution> Scheme::start_explicit(const Parts &parts) const {
  const auto &[top_level, bulk, faults, scales, mortar, make_solver] = parts;
  const Settings time = top_level.subsection("Time integration");
  if (time.choice("Step control") == "step doubling")
    time.fail("Step control", "Explicit steps have the length that is stable, or the Maximum time "
                              "step if that is shorter. Remove this key.");
  State settled = initial_state(parts);
  Vector displacement = std::exchange(settled.bulk, {}).displacement;
  settled.load = Vector();
  auto steps = std::make_unique<ExplicitSteps>(top_level, *central_difference, bulk, faults, scales,
                                               ContactKinematics(faults, mortar, false), *rules);
  steps->start(settled, std::move(displacement), bulk.initial_velocity);
  return steps;
}

std::unique_ptr<Evolution> Scheme::start_static(const Parts &parts, const SetUpLog &log) const {
  const auto &[top_level, bulk, faults, scales, mortar, make_solver] = parts;
  const StepLimits limits(top_level, bulk.boundary, faults, scales, quasi_dynamic_tolerance, true);
  report_superseded_keys(top_level, limits, solver_name);
  State settled = initial_state(parts);
  auto equation = std::make_unique<QuasiDynamicEquation>(
      top_level, bulk, faults, scales, *mortar.undeformed, rules->normal_stress(), settled,
      expected_stages(*quasi_dynamic, limits), log);
  std::unique_ptr<StaticEvolution> statics = make_quasi_dynamic(
      *quasi_dynamic, std::move(equation), limits, {bulk.bodies, scales}, std::move(settled));
  if (central_difference == nullptr)
    return statics;
  auto waves = std::make_unique<ExplicitSteps>(
      top_level, *central_difference, bulk, faults, scales,
      ContactKinematics(faults, mortar, statics->state().map), *rules);
  return make_switching(dynamic_cast<const Switching &>(*integrator), std::move(statics),
                        std::move(waves), bulk.boundary, faults, scales, log);
}

} // namespace faultnet
