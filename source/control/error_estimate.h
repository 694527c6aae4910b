#pragma once

#include "stepping/state.h"

#include <cmath>

namespace faultnet {

/// One source of error in a step.
struct ErrorEstimate {
  /// Relative to the tolerance, and the same on all ranks.
  double error;
  unsigned order;
  const char *reason;
  /// Where it is largest on this rank, if it has a place.
  std::optional<NodalMaximum> place{};
};

/// A trial state and the accepted ones before it, newest first. The oldest ones are null at the
/// start of a run.
using StepHistory = std::vector<StatePointer>;

} // namespace faultnet
