#pragma once

#include "bulk/bulk.h"
#include "control/evolution.h"
#include "statics/set_up_log.h"
#include "stepping/automatic.h"
#include "stepping/contact_rules.h"

namespace faultnet {

/// The numerical method that an input chooses, and the run it gives.
class Scheme {
public:
  static void declare_parameters(Declarations &top_level);

  /// Chooses the integrator and the solver, for bodies that may be spread over several ranks.
  Scheme(const Settings &top_level, const Bodies &bodies);

  bool has_inertia() const { return dynamic.has_value(); }

  /// Whether the method needs the whole model on one rank.
  bool is_serial() const { return solver_name == "condensed" && (dynamic || is_solver_named); }

  /// Whether the method wants a viscous layer along the faults.
  bool has_viscous_layer() const { return dynamic && dynamic->has_viscous_layer(); }

  std::string describe() const { return description; }

  /// Finds the initial state. The arguments must outlive this object. Collective.
  void start(const Settings &top_level, const Bulk &bulk, const Faults &faults,
             const Scales &scales, Mortar &mortar, const SetUpLog &log = {});

  Evolution &evolution() { return *run; }
  const NormalStress &normal_stress() const { return rules->normal_stress(); }

private:
  std::unique_ptr<TimeIntegrator> integrator;
  const QuasiDynamicIntegrator *quasi_dynamic;
  std::optional<DynamicMethod> dynamic;
  /// In a quasi-dynamic model, for the settling only.
  std::string solver_name;
  bool is_solver_named;
  std::string description;
  std::unique_ptr<ContactRules> rules;
  std::unique_ptr<Evolution> run;
};

} // namespace faultnet
