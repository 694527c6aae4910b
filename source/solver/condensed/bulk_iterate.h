#pragma once

#include "solver/condensed/condensation.h"

namespace faultnet {

/// The bulk's increment during a condensed solve. It stays in the order of the factorization, and
/// so with the threads that solve for it; between passes only the traces change hands.
class BulkIterate {
public:
  explicit BulkIterate(const SolverContext &context) : is_dirichlet(context.is_dirichlet) {}

  /// The arguments must outlive the solve.
  void start(const Vector &right_side, Vector &result);

  /// Takes a step under the residual, if that is still to be borne, less `leftover` on the traces.
  /// Writes the traces' part of the step.
  void solve(const Condensation &set_up, const Vector &leftover, Vector &motion);

  /// Brings the result up to date. It must come before a solve with another set-up.
  void write();

private:
  const std::vector<char> &is_dirichlet;
  const Vector *residual = nullptr;
  Vector *increment = nullptr;
  bool has_written = false;
  /// That of `sum`, the steps since the last write(). Null if there are none.
  std::shared_ptr<const CholeskyPattern> pattern;
  Vector sum, work;
};

} // namespace faultnet
