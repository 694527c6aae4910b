#pragma once

#include "stepping/automatic.h"
#include "stepping/bulk_step.h"
#include "stepping/coupled_solve.h"

namespace faultnet {

/// A step that has been tried. The state is null if it failed.
struct Trial {
  StatePointer state;
  SolveReport report;
};

/// Maps a state with inertia to the one a given time later. All functions are collective.
class DynamicStepper {
public:
  DynamicStepper(const Bulk &bulk, const Faults &faults, const Scales &scales,
                 const DynamicMethod &method, ContactKinematics kinematics, CoupledSolve solve,
                 double end_time);

  /// Gives a settled state its velocity, and the acceleration and forces that go with it.
  StatePointer start(State settled);

  /// The same state, with the velocities that the boundaries have after a jump at this time.
  StatePointer after_jump(const State &old, double time);

  /// `end` is the time after the step, which may differ by round-off from the start plus
  /// `duration`.
  Trial step(const StatePointer &old, double duration, double end);

  /// The reactions leave out the inertia of the boundaries' own nodes.
  std::vector<BoundaryGauge::Reading> read_gauges(const State &state);

  void serialize(const Archives &archives) { coupled.serialize(archives); }

  DynamicMethod method;
  /// Whether a shorter step would be worth its cost in accuracy, so that a solver may give up.
  bool welcomes_shorter_steps = false;

private:
  Trial take_stage(const State &old, const Stage &stage, double end,
                   const std::shared_ptr<const ProcessState> &processes);
  /// Adds their durations to `elapsed`.
  State take_first_instants(const State &settled, double &elapsed);
  /// The largest change of a traction.
  double unbalanced_stress(const State &settled, const State &state) const;
  std::shared_ptr<State> new_state();
  void drop_faint_acceleration(State &state) const;

  void complete_faults(const State &old, const ContactStep &step, State &next) const;
  void find_unseen_slip(const State &old, State &next) const;

  const Bulk &bulk;
  const Faults &faults;
  const FaultNetwork &network;
  const FaultConditions &conditions;
  const Scales &scales;
  BulkStep bulk_step;
  CoupledSolve coupled;
  ContactKinematics kinematics;
  /// Step doubling looks past it, where the loads need not be defined.
  double end_time;
  /// Weight and tractions, for the gauges.
  std::optional<Vector> applied_load;
  /// States are used again, so that their vectors stay in the caches of the threads that fill them.
  std::vector<std::shared_ptr<State>> states;
  RateProblem problem;
};

} // namespace faultnet
