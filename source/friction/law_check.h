#pragma once

#include "friction/fault_friction.h"

namespace faultnet {

/// Tries a law at slip rates from 1e-12 to 10 m/s and at the states that it reaches from that of
/// `start`. Returns a line for each kind of flaw: values that are not finite, a coefficient that
/// falls with the slip rate, and derivatives or a closed form that disagree with the law itself.
std::vector<std::string> check_law(const FaultFriction &fault, const FrictionPoint &start);

} // namespace faultnet
