#pragma once

#include "waves/absorbing_layers.h"

#include <faultnet/base/archive.h>

namespace faultnet {

/// The forces of the absorbing edges that act on single nodes: Lysmer and Kuhlemeyer's dashpots,
/// and what the layers' stretch does to the inertia.
///
/// They are taken at the velocity of half a step before. The mass that add_mass() gives makes up
/// for that delay, so that they need no shorter step.
class EdgeForces {
public:
  /// `mass` is by unknown. Collective.
  EdgeForces(const Bodies &bodies, const BoundaryConditions &boundary,
             const AbsorbingLayers &layers, const Vector &mass);

  void add_mass(double step, Vector &mass) const;

  /// Takes off what the corners of the layers resist the fastest vibrations with.
  void subtract_stiffness(const Vector &displacement, Vector &force) const;

  /// Forgets the past, and takes this velocity for the one that has always been.
  void start(const Vector &velocity);

  /// Advances the memory by a step, and takes the forces off `force`. Returns their power.
  double subtract(const Vector &velocity, double step, Vector &force);

  /// The power of the last forces at another velocity.
  double power(const Vector &velocity) const;

  /// `nodal` takes vectors of so many unknowns.
  void serialize(Archive nodal, std::size_t n_dofs);

private:
  struct Dashpot {
    int first_dof;
    /// The force per velocity.
    SymmetricTensor tensor;
    Point force;
  };

  /// With z = shift + d/dt, the inertia is the mass times det(S) = 1 + I1 / z + I2 / z^2 + I3 /
  /// z^3.
  struct LayerNode {
    int first_dof;
    /// The mass times each invariant of the absorption.
    std::array<double, 3> factors;
  };

  /// Of an unknown in a layer: the velocity less a / z, then a / z^2 and a / z^3, for the
  /// acceleration a. The last number is the force.
  using Memory = std::array<double, 4>;

  void add_dashpots(const Bodies &bodies, const BoundaryConditions &boundary);

  unsigned n;
  double shift;
  std::vector<Dashpot> dashpots;
  std::vector<LayerNode> layer_nodes;
  std::vector<Memory> memories;
};

} // namespace faultnet
