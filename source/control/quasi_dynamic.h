#pragma once

#include "control/energy_check.h"
#include "control/step_limits.h"
#include "stepping/quasi_dynamic_equation.h"

namespace faultnet {

/// The evolution of static bodies, which waves may stand in for during an event.
class StaticEvolution : public Evolution {
public:
  bool has_inertia() const final { return false; }

  /// Goes on from the slip, the friction state and the budget of a `later` state with inertia, in
  /// which the bodies have this displacement. What they have beyond the energy of an equilibrium
  /// counts as radiated; `wave_energy` tells it from that equilibrium's displacement.
  virtual void take_over(const State &later, const Vector &displacement,
                         const std::function<double(const Vector &)> &wave_energy) = 0;
};

std::unique_ptr<StaticEvolution> make_quasi_dynamic(const QuasiDynamicIntegrator &integrator,
                                                    std::unique_ptr<QuasiDynamicEquation> equation,
                                                    const StepLimits &limits,
                                                    const EnergyCheck &energy_check, State settled);

} // namespace faultnet
