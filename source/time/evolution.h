#pragma once

#include "time/state.h"

#include <faultnet/base/error.h>

namespace faultnet {

/// No step can be taken from the current state, which is still whole. All ranks throw it.
class StepFailure : public RunError {
public:
  using RunError::RunError;
};

/// Carries the model from one accepted step to the next. All functions but state() are collective.
class Evolution {
public:
  virtual ~Evolution() = default;

  /// Takes a step that ends no later than the end time. Throws a StepFailure if there is none to
  /// take.
  virtual void step() = 0;

  virtual const State &state() const = 0;

  /// The bodies' displacement and velocity, which may take a solve to find.
  virtual const Motion &bulk() { return state().bulk; }

  virtual void keep(Archives archives) = 0;

  /// Drops what a checkpoint has worked out in advance.
  virtual void adapt_to_changed_model() {}

  /// The trial steps that the last accepted one threw away.
  unsigned n_rejected = 0;
};

/// What all step controls share.
struct StepLimits {
  StepLimits(const Settings &top_level, const Model &model, double default_tolerance);

  /// Shortens a step to end at the end time, or stretches it there by a little. One that misses it
  /// by round-off keeps its length, since another would need another set-up.
  double fit(double time, double duration) const;
  double end_of(double time, double duration) const;

  /// Throws a StepFailure, with the place and the reason for the last rejection, if a step is too
  /// short.
  void check(const State &state, double duration, unsigned node, const std::string &reason) const;

  /// How much the loads' bending within a step would go unseen, in Pa. Collective.
  double load_error(double time, double duration) const;

  const Model &model;
  double end_time;
  double longest;
  double shortest;
  double first;
  double tolerance;
  /// The stress per displacement of the bodies as one layer on the faults.
  double stiffness;
};

} // namespace faultnet
