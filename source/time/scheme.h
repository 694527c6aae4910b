#pragma once

#include "time/contact_rules.h"
#include "time/evolution.h"

namespace faultnet {

/// The numerical method that an input chooses, and the run it gives.
class Scheme {
public:
  static void declare_parameters(Declarations &top_level);

  /// Chooses the integrator and the solver, for bodies that may be spread over several ranks.
  Scheme(const Settings &top_level, const Bodies &bodies);

  /// Whether the method needs the whole model on one rank.
  bool is_serial() const { return solver_name == "condensed"; }

  /// Whether the method wants a viscous layer along the faults.
  bool damps_mesh_waves() const { return is_automatic; }

  std::string describe() const { return description; }

  /// Finds the initial state. The model must outlive this object.
  void start(const Settings &top_level, const Model &model);

  Evolution &evolution() { return *run; }
  const NormalStress &normal_stress() const { return rules->normal_stress(); }

private:
  void check_quasi_dynamic(const Settings &top_level, const Model &model) const;

  std::unique_ptr<TimeIntegrator> integrator;
  const QuasiDynamicIntegrator *quasi_dynamic;
  bool is_automatic;
  std::string solver_name;
  std::string description;
  std::unique_ptr<ContactRules> rules;
  std::unique_ptr<Evolution> run;
};

} // namespace faultnet
