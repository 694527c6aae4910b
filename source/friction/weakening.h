#pragma once

#include "friction/fault_friction.h"

namespace faultnet {

/// What a, b and L are to the ageing law, found from any law's derivatives in slow, steady sliding.
struct Weakening {
  /// The point's state is only a start.
  Weakening(const FaultFriction &fault, FrictionPoint point);

  /// b / L: the loss of friction per slip.
  double rate = 0;
  /// That loss just after a jump to the point's slip rate, if it is greater. Under the slip law it
  /// grows with the logarithm of the jump, and a rupture front is that much sharper.
  double rate_after_jump = 0;
  double a = 0;
  /// Zero unless the state relaxes to a steady one.
  double b = 0;
};

} // namespace faultnet
