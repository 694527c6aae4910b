#pragma once

#include "time/contact_rules.h"
#include "time/evolution.h"

namespace faultnet {

std::unique_ptr<Evolution> make_quasi_dynamic(const QuasiDynamicIntegrator &integrator,
                                              ContactRules &rules, const StepLimits &limits,
                                              State settled);

} // namespace faultnet
