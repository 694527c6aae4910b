#pragma once

#include "stepping/state.h"

namespace faultnet {

/// Keeps steps short enough for unstable sliding to turn into stick-slip.
///
/// An implicit step that is long against an instability damps it. No error estimate objects while
/// the disturbance is small, and so it never grows. Where friction weakens with velocity, steady
/// sliding oscillates and grows on the scale of the slip L (Rice and Ruina 1983), and a step may
/// only take a part of that. Where it weakens with slip alone, a step that is long against the
/// growth of a rupture may only lose a little of the strength.
class InstabilityLimit {
public:
  InstabilityLimit(const FaultConditions &conditions, const WallRock &rock, const Scales &scales,
                   double softest_spring, const State &initial);

  /// The largest share of the limit that a step has used on this rank.
  NodalMaximum share_used(const State &old, const State &state) const;

private:
  struct Node {
    unsigned node;
    double longest_slip;
    /// Sliding is stable below this normal stress, since the bodies are too stiff, and also below
    /// this times the slip rate, since the waves take more than friction gives.
    double least_stress, stress_per_slip_rate;
  };

  double share_of_loss(unsigned node, const State &old, const State &state) const;

  const FaultConditions &conditions;
  const Vector &damping;
  std::vector<Node> nodes;
  /// Those whose law has a state, but no steady one or no direct effect.
  std::vector<unsigned> slip_dependent_nodes;
};

} // namespace faultnet
