#pragma once

#include "time/state.h"

namespace faultnet {

/// Keeps steps short enough for unstable sliding to turn into stick-slip.
///
/// An implicit step that is long against an instability damps it. No error estimate objects while
/// the disturbance is small, and so it never grows. Where friction weakens with velocity, steady
/// sliding oscillates and grows on the scale of the slip L (Rice and Ruina 1983), and a step may
/// only take a part of that.
class InstabilityLimit {
public:
  InstabilityLimit(const Model &model, const State &initial);

  /// The largest share of the limit that the step to this state has used, and its node.
  std::pair<double, unsigned> share_used(const State &state) const;

private:
  struct Node {
    unsigned node;
    double longest_slip;
    /// Sliding is stable below this normal stress, since the bodies are too stiff, and also below
    /// this times the slip rate, since the waves take more than friction gives.
    double least_stress, stress_per_slip_rate;
  };

  const Mortar &mortar;
  std::vector<Node> nodes;
};

} // namespace faultnet
