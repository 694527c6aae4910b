/// @file
/// The terms of the energy balance.

#pragma once

namespace faultnet {

/// The energy balance of the whole model at one time. Energies are in J, or in two dimensions in J
/// per metre out of the plane. All but the kinetic energy count from t = 0.
struct EnergyBudget {
  /// The kinetic energy of the bodies.
  double kinetic = 0;
  /// The change of the elastic energy. In a quasi-dynamic model it includes the potential of weight
  /// and tractions.
  double strain = 0;
  /// The work done on the model by boundaries, gravity, prestress and pore pressure.
  double work = 0;
  /// The energy dissipated on the faults.
  double friction = 0;
  /// The energy lost to viscosity, absorbing boundaries and radiation damping.
  double damping = 0;
  /// What the other terms leave unexplained, including what the time integrator damps. It has no
  /// unit: it is divided by the largest of the work, the frictional dissipation and the initial
  /// kinetic energy.
  double residual = 0;
};

} // namespace faultnet
