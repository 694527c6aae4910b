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

  /// For faults that all slide small, with this contact.
  ContactKinematics(const Faults &faults, Mortar &mortar, std::shared_ptr<const ContactMap> map);

  /// On the owned trace nodes: the displacement at the start of a stage, and the predicted velocity
  /// and displacement at its end. A stage that moves by its new velocity alone has no prediction.
  struct TraceMotion {
    Vector start, velocity, displacement;
  };

  /// Sets the map of `next`. Writes the jump of the predicted velocity, if there is one.
  void predict(const State &old, const Stage &stage, TraceMotion motion, State &next,
               Vector *predicted_jump);

  /// Moves the lower sides by what the bodies' history, seen through the new map, differs from the
  /// slip's. This is the projection of Gear, Leimkuhler and Gupta (1985).
  void project(Vector &displacement) const;

  /// Completes the faults' motion, given the new velocity on all trace nodes and the solver's
  /// jumps. Calls then(f) on each fault's thread.
  void complete(const State &old, const Stage &stage, const Vector &velocity,
                const Vector &solved_jump, State &next,
                const std::function<void(std::size_t)> &then) const;

  /// The slip, in node spacings, below which a fault keeps the weights of its last map.
  double tolerated_shift = 0;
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
  /// By fault: whether the map follows the slip. If none does, this is the map.
  std::vector<char> moves;
  std::shared_ptr<const ContactMap> resting_map;
  unsigned n;
  bool looks_ahead;
  bool has_prediction = false;
  /// On the traces: the displacement at the start, that from there to the one of the map, that of
  /// the stage if the new velocity were zero, and the projection's.
  Vector start, lead, history, projection;
  Vector rows;
};

} // namespace faultnet
