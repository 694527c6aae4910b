#pragma once

#include "algebra/cholesky.h"
#include "solver/rate_solver.h"

namespace faultnet {

/// Factorizes A + B^T stiffness B, with the identity on Dirichlet unknowns. A run takes hundreds of
/// these, so no matrix is assembled, and the pattern is kept while the same nodes face each other.
class StepMatrix {
public:
  explicit StepMatrix(const SolverContext &context);

  Cholesky factorize(const MatrixFactors &factors, const ContactMap &map,
                     const NodeBlocks &stiffness);

  /// Appends a fault row of B, without the Dirichlet unknowns.
  void append_jump(const ContactMap &map, unsigned row, Rows &jumps) const;

  SolverContext context;

private:
  /// For each fault node with any stiffness, the nodes that it ties together.
  Rows find_ties(const ContactMap &map, const NodeBlocks &stiffness) const;
  Rows coupled_graph() const;
  bool is_dirichlet(int node) const;

  int n;
  Rows ties;
  std::shared_ptr<const CholeskyPattern> pattern;
};

} // namespace faultnet
