#pragma once

#include "solver/condensed/platen_modes.h"
#include "solver/set_up_cache.h"

namespace faultnet {

/// The linear part of a step, factorized for one step size and contact map. The *quiet* rows,
/// whose compliance hardly changes, are part of the sparse factorization. On the *active* rows the
/// rest of the model is condensed to a dense compliance.
class Condensation {
public:
  Condensation(StepMatrix &matrix, const Linearization &lagged,
               const std::vector<unsigned> &active_rows);

  double memory() const { return static_cast<double>(sparse.memory() + 2 * compliance.memory()); }

  bool has_leading_faults() const { return std::count(leads.begin(), leads.end(), 1) > 0; }

  /// Factorizes the dense compliance plus that of the interface law.
  void factorize_dense(const NodeBlocks &of_law, const std::vector<unsigned> &active_rows);

  /// The quiet rows' lagged stiffness. Zero on the others.
  NodeBlocks stiffness;
  Cholesky sparse;
  PlatenModes platens;
  /// By part of the factorization: the traces' free entries, and their places in it. Then the
  /// columns that they reach.
  std::array<std::vector<std::pair<int, int>>, 3> trace_places;
  CholeskyPattern::Columns trace_columns;
  /// By fault: whether it has active rows. All zero if there are platens.
  std::vector<char> leads;
  /// The traces of those faults alone.
  std::array<std::vector<std::pair<int, int>>, 3> leading_places;
  CholeskyPattern::Columns leading_columns;
  DenseMatrix compliance;
  DenseMatrix dense;

private:
  void place_traces(const SolverContext &context, const std::vector<unsigned> &active_rows);
};

/// For each fault node, twice the jump that a unit force gives if nothing else moves.
Vector find_nodal_compliances(const SolverContext &context, const MatrixFactors &factors,
                              const ContactMap &map);

} // namespace faultnet
