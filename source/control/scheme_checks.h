#pragma once

#include "bulk/bulk.h"
#include "control/step_limits.h"

#include <faultnet/time/time_integrator.h>

// What a method refuses, or has no use for. The checks throw an InputError, and are collective.

namespace faultnet {

/// That a plugin's coefficients obey the rules of its interface.
void check_integrator(const Settings &time, const TimeIntegrator &integrator);

/// That the bodies can be static, at least between events.
void check_quasi_dynamic(const Settings &top_level, const Bulk &bulk, const Faults &faults);

/// That waves can leave where they are meant to, in a method that has one regime.
void check_absorbing_edges(const BoundaryConditions &boundary);

void report_superseded_keys(const Settings &top_level, const StepLimits &limits,
                            const std::string &solver_name);

} // namespace faultnet
