#pragma once

#include "algebra/matrix.h"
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

/// What a method needs of the matrices.
struct AssemblyPlan {
  enum class Forms {
    all,
    /// Stiffness and mass alone, with the quadrature of explicit steps.
    of_waves,
    /// The matrices stay empty.
    none
  };
  Forms forms = Forms::all;
  /// The boundaries that have dashpots, and those along which cells get a viscosity that takes out
  /// the shortest waves.
  std::vector<std::string> absorbing{}, viscous_layers{};
};

/// M a + C v + K u, with no boundary condition built in. C holds the viscosity, and the dashpots
/// on the absorbing boundaries.
struct BulkMatrices {
  /// Collective.
  static BulkMatrices assemble(const Bodies &bodies, const AssemblyPlan &plan);

  Matrix combination(const MatrixFactors &factors) const;

  Matrix stiffness;
  Matrix mass;
  Matrix damping;
  int n_components;
  /// Of all bodies, for the scales of tolerances. The mean of the shear modulus is the harmonic
  /// one.
  double volume;
  double mean_density;
  double mean_shear_modulus;
};

} // namespace faultnet
