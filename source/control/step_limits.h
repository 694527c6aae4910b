#pragma once

#include "bulk/boundary_conditions.h"
#include "control/evolution.h"

namespace faultnet {

/// What all step controls share.
struct StepLimits {
  StepLimits(const Settings &top_level, const BoundaryConditions &boundary, const Faults &faults,
             const Scales &scales, double default_tolerance);

  /// Shortens a step to end at the end time, or stretches it there by a little. One that misses it
  /// by round-off keeps its length, since another would need another set-up.
  double fit(double time, double duration) const;
  double end_of(double time, double duration) const;

  bool is_too_short(double time, double duration) const {
    return !(duration >= shortest && time + duration / 2 > time);
  }

  /// Throws a StepFailure with the place of the last rejection, a global node, and its reason.
  /// Collective.
  [[noreturn]] void give_up(const State &state, double duration, unsigned node,
                            const std::string &reason) const;

  /// How much the loads' bending within a step would go unseen, in Pa. Collective.
  double load_error(double time, double duration) const;

  const BoundaryConditions &boundary;
  const FaultNetwork &network;
  const FaultConditions &conditions;
  const Scales &scales;
  double end_time;
  double longest;
  double shortest;
  double first;
  double tolerance;
  /// The stress per displacement of the bodies as one layer on the faults.
  double stiffness;
};

} // namespace faultnet
