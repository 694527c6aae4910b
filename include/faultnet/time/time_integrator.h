/// @file
/// The interfaces of plugins that define a time integration scheme.

#pragma once

#include <faultnet/plugin/registry.h>

namespace faultnet {

/// What the constructor of a TimeIntegrator is told about the model: nothing.
struct IntegratorContext {};

/// The common base of time integrators. Derive from DynamicIntegrator or QuasiDynamicIntegrator,
/// and not from this class.
///
/// An integrator only supplies coefficients and never sees a vector. faultnet applies them to the
/// bodies and the slip, solves the equations, controls the step size and writes the checkpoints.
class TimeIntegrator : public Plugin<TimeIntegrator, IntegratorContext> {
public:
  /// The name of this kind of plugin in messages and listings.
  static constexpr const char *kind = "time integrator";

  /// Returns the order of accuracy, which the control of the step size uses.
  virtual unsigned order() const = 0;
};

/// The factors of a linear combination of the vectors before a stage and of the velocity after it.
/// For example, the trapezoidal rule over a time h has the new displacement u + h/2 v + h/2 v_new,
/// which is `Combination{1, h / 2, 0, h / 2}`.
struct Combination {
  /// The factor of the displacement before the stage.
  double displacement = 0;
  /// The factor of the velocity before the stage.
  double velocity = 0;
  /// The factor of the acceleration before the stage.
  double acceleration = 0;
  /// The factor of the velocity after the stage, which is the unknown of the solve.
  double new_velocity = 0;
  /// The factors of the auxiliary vectors that the previous stage left; see Stage::memory. Factors
  /// that are left out are zero.
  std::vector<double> memory{};
};

/// One implicit solve for the new velocity. The balance of momentum and the friction law hold at
/// its end.
struct Stage {
  /// The time by which the stage advances, in s.
  double duration = 0;
  /// The displacement after the stage. Its factor of the new velocity must be positive.
  Combination displacement = {};
  /// The acceleration after the stage. Its factor of the new velocity must be positive.
  Combination acceleration = {};
  /// The auxiliary vectors that the next stage can use, such as an earlier displacement. faultnet
  /// stores them and writes them to checkpoints.
  std::vector<Combination> memory = {};
};

/// The interface of implicit integrators for bodies with inertia.
class DynamicIntegrator : public TimeIntegrator {
public:
  /// Returns the stages of a step of the given length, in s. Their durations must add up to it.
  /// faultnet calls this for trial steps too, which it may reject.
  virtual std::vector<Stage> stages(double duration) const = 0;

  /// Returns the auxiliary vectors before the first step, as combinations of the initial
  /// displacement, velocity and acceleration. By default there are none.
  virtual std::vector<Combination> first_memory() const { return {}; }

  /// Returns the constant C of the local error, which the control of the step size uses. With the
  /// order p, a step of length h errs in the displacement by C h^(p + 1) times the displacement's
  /// time derivative of order p + 1.
  virtual double error_constant() const = 0;
};

/// The Butcher tableau of an explicit, embedded Runge-Kutta pair whose last stage is evaluated at
/// the new solution ("first same as last").
struct Tableau {
  /// The weights of the earlier stages in the argument of each later one. Counting from 0, row i
  /// has the i + 1 weights for stage i + 1. The last row thus gives the new solution.
  std::vector<std::vector<double>> rows;
  /// The weight of each stage in the error estimate: its weight in the solution, less that in the
  /// embedded solution.
  std::vector<double> error;
};

/// The interface of integrators for bodies in static equilibrium, with radiation damping on the
/// faults in place of inertia. They integrate the slip and the state.
class QuasiDynamicIntegrator : public TimeIntegrator {
public:
  /// Returns the coefficients of the method.
  virtual Tableau tableau() const = 0;
};

} // namespace faultnet
