#pragma once

#include "bulk/bodies.h"

namespace faultnet {

/// The factors of mass, damping and stiffness in the matrix of a step.
struct MatrixFactors {
  double mass = 0;
  double damping = 0;
  double stiffness = 0;

  bool operator==(const MatrixFactors &other) const {
    return mass == other.mass && damping == other.damping && stiffness == other.stiffness;
  }
};

/// M a + C v + K u, with no boundary condition built in. C holds the viscosity, and the dashpots
/// on the absorbing boundaries.
struct BulkMatrices {
  /// The cells at the sorted `damped_nodes` get a viscosity that takes out the shortest waves.
  BulkMatrices(const Bodies &bodies, const std::vector<std::string> &absorbing_boundaries,
               const std::vector<int> &damped_nodes);

  Matrix combination(const MatrixFactors &factors) const;

  int n_components;
  Matrix stiffness;
  Matrix mass;
  Matrix damping;

  /// Integrals over all bodies, from which the tolerances take their scales.
  double volume = 0;
  double total_mass = 0;
  double compliance = 0;
};

} // namespace faultnet
