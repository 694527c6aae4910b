#pragma once

#include "time/contact_rules.h"
#include "time/evolution.h"

namespace faultnet {

/// The traction per slip rate at each fault node that stands in for the waves of both sides.
Vector radiation_damping(const Model &model);

std::unique_ptr<Evolution> make_quasi_dynamic(const QuasiDynamicIntegrator &integrator,
                                              ContactRules &rules, const StepLimits &limits,
                                              State settled);

} // namespace faultnet
