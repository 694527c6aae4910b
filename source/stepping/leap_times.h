#pragma once

namespace faultnet {

/// The forces at one time carry the velocity from the middle of the step before to the middle of
/// the step after.
struct LeapTimes {
  double impulse() const { return (before + after) / 2; }

  double now = 0;
  /// The lengths of the two steps. At a start there is none before.
  double before = 0, after = 0;
};

} // namespace faultnet
