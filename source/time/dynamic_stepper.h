#pragma once

#include "time/coupled_solve.h"

namespace faultnet {

/// A step that has been tried. The state is null if a solve failed.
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
  /// `duration`.
  Trial step(const StatePointer &old, double duration, double end);

  void keep(const Archive &archive) { coupled.keep(archive); }

  const DynamicIntegrator &integrator;

private:
  Trial take_stage(const State &old, const Stage &stage, double end);
  std::shared_ptr<const ContactMap> contact_map(const State &old, const Vector &predicted_trace,
                                                Vector &gaps) const;
  void complete_jump(const State &old, const Stage &stage, State &next) const;
  void compute_forces(State &state) const;
  void update_budget(const State &old, State &next) const;

  const Model &model;
  CoupledSolve coupled;
  bool predicts_contact;
  /// Step doubling looks past it, where the loads need not be defined.
  double end_time;
};

} // namespace faultnet
