#pragma once

#include "bulk/boundary_conditions.h"
#include "control/evolution.h"
#include "input/time_breaks.h"

namespace faultnet {

/// What all step controls share.
struct StepLimits {
  StepLimits(const Settings &top_level, const BoundaryConditions &boundary, const Faults &faults,
             const Scales &scales, double default_tolerance, bool stops_at_bends);

  /// Shortens a step to end at the next break in the loads or at the end time, or stretches it
  /// there by a little. One that misses it by round-off keeps its length, since another would need
  /// another set-up.
  double fit(double time, double duration) const;
  double end_of(double time, double duration) const;

  /// The longest step from this time. Where the loads jump, an implicit step would smear the jump
  /// over its length, so it is as short as a wave takes from node to node.
  double longest_from(double time) const;

  /// The error of a step in the fault processes, relative to what the tolerance allows.
  double process_error(const State &next, double allowed) const;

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
  /// That of the softest spring which drives slip, on the faults' area. Infinite if there is none.
  double softest_spring;
  TimeBreaks breaks;
};

} // namespace faultnet
