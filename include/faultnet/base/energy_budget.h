#pragma once

namespace faultnet {

/// In J; in two dimensions, in J per metre. All but the kinetic energy count from t = 0.
struct EnergyBudget {
  double kinetic = 0;
  double strain = 0;
  /// Done by boundaries, gravity and prestress.
  double work = 0;
  /// Lost on the faults.
  double friction = 0;
  /// Lost to viscosity, absorbing boundaries and radiation damping.
  double damping = 0;
  /// What the others leave unexplained, relative to the work done.
  double residual = 0;
};

} // namespace faultnet
