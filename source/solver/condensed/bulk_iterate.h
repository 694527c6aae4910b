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

  /// The same as a first step, but only as far as the leading faults need. The others feel it with
  /// the next solve(), which must have the same set-up and no `leftover` on them.
  void preview(const Condensation &set_up, const Vector &leftover, Vector &motion);

  /// Brings the result up to date. It must come before a solve with another set-up.
  void write();

  /// Completes the result.
  void finish();

private:
  void sweep_forward(const Condensation &set_up, const CholeskyPattern::Columns &columns,
                     const double *right_side, const Vector &leftover);

  void move_platens(const PlatenModes &modes, bool bears_residual, const Vector &leftover,
                    Vector &motion);

  const std::vector<char> &is_dirichlet;
  const Vector *residual = nullptr;
  Vector *increment = nullptr;
  bool has_written = false;
  /// That of `sum`, the steps since the last write(). Null if there are none.
  std::shared_ptr<const CholeskyPattern> pattern;
  Vector sum, work;
  /// The forward sweep of a preview, until the solve that completes it.
  Vector previewed;
  bool has_preview = false;
  /// The steps along the platens' modes, by unknown. Empty if there are none.
  Vector of_platens;
};

} // namespace faultnet
