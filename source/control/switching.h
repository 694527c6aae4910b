#pragma once

#include "control/explicit_steps.h"
#include "control/quasi_dynamic.h"
#include "statics/set_up_log.h"

namespace faultnet {

/// Static bodies between events, and waves in them. `log` is told of each change.
std::unique_ptr<Evolution> make_switching(const Switching &integrator,
                                          std::unique_ptr<StaticEvolution> between_events,
                                          std::unique_ptr<ExplicitSteps> in_events,
                                          const BoundaryConditions &boundary, const Faults &faults,
                                          const Scales &scales, SetUpLog log);

} // namespace faultnet
