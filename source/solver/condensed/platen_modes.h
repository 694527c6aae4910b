#pragma once

#include "solver/condensed/step_matrix.h"

namespace faultnet {

/// What the platens add to a factorization that holds them still. A *mode* is a platen's motion
/// with all that follows it. The modes are orthonormal in the energy, so the inverse of the whole
/// matrix is that of the factorization plus the sum of their outer products.
struct PlatenModes {
  /// The arguments are those of the factorization. Throws NotPositiveDefinite.
  PlatenModes(const SolverContext &context, const MatrixFactors &factors, const ContactMap &map,
              const NodeBlocks &stiffness, const Cholesky &held);

  /// Adds their part to the compliance between some fault rows.
  void add_compliance(const ContactMap &map, const std::vector<unsigned> &rows,
                      DenseMatrix &compliance) const;

  /// By unknown, and on the traces.
  std::vector<Vector> nodal, traces;
};

} // namespace faultnet
