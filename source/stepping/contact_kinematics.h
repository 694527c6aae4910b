#pragma once

#include "mortar/mortar.h"
#include "stepping/state.h"

namespace faultnet {

/// Ties the slip of a stage to the bodies' motion, so that sliding cannot create energy.
///
/// A stage has one contact map B. The slip of the stage is exactly B times the stage's
/// displacement, and all its contact forces act through B (see CoupledSolve). They then do the work
/// that the interface law says, whichever map it is: the choice of B only affects the accuracy.
/// All functions are collective.
class ContactKinematics {
public:
  /// The map is made from the displacement that the last stages point to if `looks_ahead`, and
  /// otherwise from the one at the start.
  ContactKinematics(const Faults &faults, Mortar &mortar, bool looks_ahead);

  /// Takes the bodies' predicted motion in `next`. Sets its map, and writes the jump of its
  /// velocity.
  void predict(const State &old, const Stage &stage, State &next, Vector &predicted_jump);

  /// Moves the lower sides by what the bodies' history, seen through the new map, differs from the
  /// slip's. This is the projection of Gear, Leimkuhler and Gupta (1985).
  void project(Motion &bulk) const;

  /// Completes the faults' motion, given the solver's jumps. Calls then(f) on each fault's thread.
  void complete(const State &old, const Stage &stage, const Vector &solved_jump, State &next,
                const std::function<void(std::size_t)> &then) const;

  /// By row: the slip of the stage if the new jump were zero.
  Vector predicted_slip;
  /// By node: the distance between the sides at the start, as the stage's map sees it.
  Vector gaps;

private:
  void find_lead(const State &old, const Stage &stage);
  void find_gaps(std::size_t fault, const ContactMap &map);
  void tilt_frames(std::size_t fault, const State &old, double duration, ContactMap &map) const;
  void find_projection(std::size_t fault, const State &old, const Stage &stage,
                       const ContactMap &map);

  const FaultNetwork &network;
  const FaultFrames &frames;
  const WallRock &rock;
  const FaultConditions &conditions;
  Mortar &mortar;
  unsigned n;
  bool looks_ahead;
  /// On the traces: the displacement at the start, that from there to the one of the map, that of
  /// the stage if the new velocity were zero, and the projection's.
  Vector start, lead, history, projection;
  Vector rows;
};

} // namespace faultnet
