#pragma once

#include "stepping/state.h"

#include <faultnet/base/error.h>

namespace faultnet {

/// No step can be taken from the current state, which is still whole. All ranks throw it.
class StepFailure : public RunError {
public:
  using RunError::RunError;
};

/// One line of the verdict.
struct Finding {
  std::string name;
  bool is_doubtful;
  std::string text;
};

/// Carries the model from one accepted step to the next. All functions but state() are collective.
class Evolution {
public:
  virtual ~Evolution() = default;

  /// Does the long part of the set-up, which a step would else begin with.
  virtual void prepare() {}

  /// Says what that would do and checks what it quickly can, in place of it.
  virtual void rehearse() {}

  /// Takes a step that ends no later than the end time. Throws a StepFailure if there is none to
  /// take.
  virtual void step() = 0;

  virtual const State &state() const = 0;

  /// The bodies' displacement and velocity, which may take a solve to find.
  const Motion &bulk() { return bulk_at(nullptr); }

  /// The same, of which only these unknowns need be up to date, or all for null.
  virtual const Motion &bulk_at(const std::vector<int> * /*dofs*/) { return state().bulk; }

  /// One reading for each of the boundaries' gauges.
  virtual std::vector<BoundaryGauge::Reading> read_gauges() = 0;

  /// In the last step.
  virtual bool has_inertia() const { return true; }

  /// The boundary whose absorbing layer has this point, if there is one.
  virtual std::optional<std::string> absorbing_layer_at(const Point & /*point*/) const {
    return std::nullopt;
  }

  /// What the method has chosen, for the log, and what it has to add to the verdict.
  virtual std::vector<std::string> remarks() const { return {}; }
  virtual std::vector<Finding> findings() const { return {}; }

  /// The root mean square of the errors that a compressed operator makes in the tractions, in Pa.
  virtual std::optional<double> operator_error() const { return std::nullopt; }

  virtual void serialize(Archives archives) = 0;

  /// Drops what a checkpoint has worked out in advance.
  virtual void adapt_to_changed_model() {}

  /// The trial steps that the last accepted one threw away.
  unsigned n_rejected = 0;
};

} // namespace faultnet
