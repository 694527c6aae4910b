#pragma once

#include "stepping/explicit_contact.h"
#include "stepping/leapfrog.h"

namespace faultnet {

/// Central differences for bodies and faults. To know the force and the velocity at one time, it
/// takes the leap there, and so must be told how long the next step will be. Its states have no
/// bulk vectors: those stay with the Leapfrog. Collective throughout.
class ExplicitStepper {
public:
  /// The bodies must have their step, and outlive this object.
  ExplicitStepper(Leapfrog &bodies, const Faults &faults, const Scales &scales,
                  ExplicitContact contact);

  /// Takes over from a static state, once the bodies have been started. The next step will be
  /// `duration` long, and end at `end`.
  SolveReport start(const State &from, double duration, double end);

  /// Takes the step that has been announced, and announces the next. After a failure the bodies
  /// are of no further use.
  SolveReport step(double duration, double end);

  const StatePointer &state() const { return current; }

  /// The end of the step that has been announced.
  double next_time() const { return ahead.time; }

  void serialize(Archives archives);

  /// The next step's budget will take a jump in the energies for work.
  bool has_changed_model = false;

private:
  SolveReport leap(const LeapTimes &times, double end);

  /// Takes the faults' fields at the time of the leap from the staggered states around it.
  void centre(const LeapTimes &times, State &next) const;

  void book(const Leapfrog::Energies &of_bodies, const LeapTimes &times, State &next);

  Leapfrog &bodies;
  const Faults &faults;
  const Scales &scales;
  ExplicitContact contact;
  /// As ExplicitContact has them: of the last leap, and of the one before.
  State ahead, behind;
  StatePointer current;
  /// The state before the current one, whose vectors serve again.
  std::shared_ptr<State> spare;
  /// What has been damped, the least of that which the budget will show, and its value at the
  /// start.
  double damping = 0, least_damping = 0, first_damping = 0;
};

} // namespace faultnet
