#pragma once

#include "control/energy_check.h"
#include "control/step_limits.h"
#include "stepping/quasi_dynamic_equation.h"

namespace faultnet {

std::unique_ptr<Evolution> make_quasi_dynamic(const QuasiDynamicIntegrator &integrator,
                                              std::unique_ptr<QuasiDynamicEquation> equation,
                                              const StepLimits &limits,
                                              const EnergyCheck &energy_check, State settled);

} // namespace faultnet
