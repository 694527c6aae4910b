#pragma once

#include "control/evolution.h"

namespace faultnet {

/// Acts on what the states' energy watch has found.
struct EnergyCheck {
  static constexpr const char *reason = "it created energy";

  /// Whether a step is to be tried again, shorter. Throws a StepFailure, with time, place and
  /// remedy, once shorter steps have not helped. Only then does it ask for the bodies' `motion`.
  /// Collective.
  bool objects_to(const State &before, const State &after,
                  const std::function<const Motion &()> &motion) const;

  /// How much has been created, and where the motion is fastest. Collective.
  std::string describe(const State &state, const Motion &motion) const;

  const Bodies &bodies;
  const Scales &scales;
};

} // namespace faultnet
