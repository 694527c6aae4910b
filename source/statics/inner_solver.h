#pragma once

#include "solver/tnnmg/correction.h"
#include "statics/static_unknowns.h"

namespace faultnet {

/// Finds the inner unknowns that balance some forces, by conjugate gradients with TNNMG's
/// multigrid, or by a factorization. Collective throughout.
class InnerSolver {
public:
  /// Throws NotPositiveDefinite if the controls leave a body free to move.
  InnerSolver(const StaticUnknowns &unknowns, bool factorizes);

  /// Forces on other unknowns than the inner ones are ignored. The energy of the error is at most
  /// that of the solution times the square of the `accuracy`, plus the `negligible_energy`.
  Vector solve(Vector forces, double accuracy, double negligible_energy = 0);

  /// The stiffness among the inner unknowns times x.
  Vector times(const Vector &x) const;

  /// Of T^T K T, roughly.
  const Vector diagonal;

private:
  LevelOperator matrix;
  std::unique_ptr<Correction> cycle;
  bool is_exact;
};

} // namespace faultnet
