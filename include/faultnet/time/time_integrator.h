#pragma once

#include <faultnet/plugin/registry.h>

namespace faultnet {

struct IntegratorContext {};

/// An integrator is a table of coefficients. faultnet applies it to the bodies and the slip,
/// solves, controls the step size and writes the checkpoints. Derive from one of the two classes
/// below.
class TimeIntegrator : public Plugin<TimeIntegrator, IntegratorContext> {
public:
  static constexpr const char *kind = "time integrator";

  /// The order of accuracy, for the step control.
  virtual unsigned order() const = 0;
};

/// A linear combination of the vectors before a stage and of the velocity after it.
struct Combination {
  double displacement = 0;
  double velocity = 0;
  double acceleration = 0;
  double new_velocity = 0;
  /// Factors of the integrator's own vectors. Missing ones are zero.
  std::vector<double> memory{};
};

/// One implicit solve: the balance of momentum and the friction law hold at its end.
struct Stage {
  double duration = 0;
  /// Both need a positive factor of the new velocity.
  Combination displacement = {};
  Combination acceleration = {};
  /// The integrator's own vectors after the stage.
  std::vector<Combination> memory = {};
};

/// For bodies with inertia.
class DynamicIntegrator : public TimeIntegrator {
public:
  /// The stages of one step, whose durations add up to it.
  virtual std::vector<Stage> stages(double duration) const = 0;

  /// The integrator's own vectors at the start of a run.
  virtual std::vector<Combination> first_memory() const { return {}; }

  /// One step's error in the displacement is this times duration^(order + 1) times the derivative
  /// of that order.
  virtual double error_constant() const = 0;
};

/// An explicit Runge-Kutta method whose last stage is at the new solution.
struct Tableau {
  /// Row i has the i + 1 weights that give the argument of stage i + 1, counted from 0.
  std::vector<std::vector<double>> rows;
  /// One weight per stage: the solution less the embedded one.
  std::vector<double> error;
};

/// For static bodies, with radiation damping on the faults in place of inertia.
class QuasiDynamicIntegrator : public TimeIntegrator {
public:
  virtual Tableau tableau() const = 0;
};

} // namespace faultnet
