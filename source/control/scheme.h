#pragma once

#include "bulk/bulk.h"
#include "control/evolution.h"
#include "control/explicit_integrators.h"
#include "statics/set_up_log.h"
#include "stepping/automatic.h"
#include "stepping/contact_rules.h"

namespace faultnet {

/// The numerical method that an input chooses, and the run it gives.
class Scheme {
public:
  static void declare_parameters(Declarations &top_level);

  /// Whether the steps need no matrix, so that a mesh may be too large for one.
  static bool is_matrix_free(const Settings &top_level);

  /// Chooses the integrator and the solver, for bodies that may be spread over several ranks.
  Scheme(const Settings &top_level, const Bodies &bodies);

  /// Whether the bodies have it throughout.
  bool has_inertia() const { return quasi_dynamic == nullptr; }

  bool is_implicit() const { return dynamic.has_value(); }

  /// Whether they have it at any time.
  bool has_waves() const { return dynamic || central_difference != nullptr; }

  /// Whether the method needs the whole model on one rank.
  bool is_serial() const { return solver_name == "condensed" && (dynamic || is_solver_named); }

  /// What the method needs of the matrices. Throws an InputError if it cannot treat the boundaries,
  /// or if the matrices would not fit the memory. Collective.
  AssemblyPlan plan_assembly(const Settings &top_level, const Bodies &bodies,
                             const BoundaryConditions &boundary, const Gravity &gravity,
                             const FaultConditions &conditions) const;

  std::string describe() const { return description; }

  /// Finds the initial state. The arguments must outlive this object. Collective.
  void start(const Settings &top_level, const Bulk &bulk, const Faults &faults,
             const Scales &scales, Mortar &mortar, const SetUpLog &log = {});

  Evolution &evolution() { return *run; }
  const NormalStress &normal_stress() const { return rules->normal_stress(); }

private:
  /// What the run is made from.
  struct Parts;

  State initial_state(const Parts &parts) const;
  std::unique_ptr<Evolution> start_implicit(const Parts &parts) const;
  std::unique_ptr<Evolution> start_explicit(const Parts &parts) const;
  std::unique_ptr<Evolution> start_static(const Parts &parts, const SetUpLog &log) const;

  /// The second is the quasi-dynamic one that a switching integrator has between events.
  std::unique_ptr<TimeIntegrator> integrator, between_events;
  /// The kinds of step that the method takes.
  const QuasiDynamicIntegrator *quasi_dynamic = nullptr;
  const CentralDifference *central_difference = nullptr;
  std::optional<DynamicMethod> dynamic;
  /// Unless the steps are implicit, for the settling only.
  std::string solver_name;
  bool is_solver_named;
  std::string description;
  std::unique_ptr<ContactRules> rules;
  std::unique_ptr<Evolution> run;
};

} // namespace faultnet
