#pragma once

#include "time/bulk_step.h"
#include "time/coupled_solve.h"

namespace faultnet {

/// A step that has been tried. The state is null if a solve failed, or the step created energy.
struct Trial {
  StatePointer state;
  SolveReport report;
};

/// Maps a state with inertia to the one a given time later.
class DynamicStepper {
public:
  DynamicStepper(const Model &model, const DynamicIntegrator &integrator, CoupledSolve solve,
                 bool predicts_contact, double end_time);

  /// Gives a settled state its velocity, and the acceleration and forces that go with it.
  StatePointer start(State settled);

  /// `end` is the time after the step, which may differ by round-off from the start plus
  /// `duration`. Throws a StepFailure if energy is created however short the step.
  Trial step(const StatePointer &old, double duration, double end);

  void keep(const Archive &archive) { coupled.keep(archive); }

  const DynamicIntegrator &integrator;

private:
  Trial take_stage(const State &old, const Stage &stage, double end);
  std::shared_ptr<State> new_state();
  void drop_faint_acceleration(State &state) const;
  std::vector<Stage> stages_after(const State &old, double duration) const;

  /// What has been done on one fault: by friction, by all its forces, and by the prestress.
  struct alignas(64) Works {
    double friction;
    double total;
    double prestress;
  };
  Works works_on(std::size_t fault, const State &old, const FaultLoads &old_loads,
                 const ContactStep &step, const State &next) const;
  void complete_faults(const State &old, const ContactStep &step, State &next) const;

  const Model &model;
  BulkStep bulk;
  CoupledSolve coupled;
  ContactKinematics kinematics;
  /// Step doubling looks past it, where the loads need not be defined.
  double end_time;
  /// States are used again, so that their vectors stay in the caches of the threads that fill them.
  std::vector<std::shared_ptr<State>> states;
  RateProblem problem;
};

} // namespace faultnet
