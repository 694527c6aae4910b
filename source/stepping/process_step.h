#pragma once

#include "stepping/leap_times.h"
#include "stepping/state.h"

/// How the fault processes go along with a step. All functions are collective, and return null if
/// there are none.
namespace faultnet {

/// What friction is to feel in the step from `old` to the time `end`, if sliding goes on as it has.
std::shared_ptr<const ProcessState> forecast_processes(const Faults &faults, const State &old,
                                                       double end);

/// The processes after that step, by how `next` has really slid, in two halves. Their distance from
/// the forecast, at the end and in the middle, is the step's error.
std::shared_ptr<const ProcessState> correct_processes(const Faults &faults, const State &old,
                                                      const State &next);

/// An explicit step needs no forecast, since it knows its slip rate from its start on. The states
/// are staggered as for ExplicitContact.
std::shared_ptr<const ProcessState> leap_processes(const Faults &faults, const State &old,
                                                   const LeapTimes &times, const State &next);

} // namespace faultnet
