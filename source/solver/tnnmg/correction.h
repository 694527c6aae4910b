#pragma once

#include "bulk/node_hierarchy.h"
#include "solver/mortar_basis.h"
#include "solver/rate_solver.h"
#include "solver/set_up_cache.h"
#include "solver/tnnmg/level_operator.h"

namespace faultnet {

/// A row that is stiffer than this, against its node's nodal compliance, is left to the smoother.
inline bool is_truncated(double compliance, double nodal_compliance) {
  return compliance < 1e-3 * nodal_compliance;
}

/// One multigrid cycle for the truncated Newton system in the mortar basis. Its coarse levels come
/// from a linearization that may lag behind.
class Correction {
public:
  virtual ~Correction() = default;

  /// Writes an approximate solution of `current` x = b. Symmetric and positive in b.
  virtual void cycle(const LevelOperator &current, const Vector &b, Vector &x) = 0;
};

struct CorrectionInput {
  const SolverContext &context;
  /// The step's matrix in the nodal basis.
  const Matrix &bulk;
  const Linearization &lagged;
  unsigned n_smoothing_steps;
  bool is_single;
};

/// Whether every rank can afford to factorize the coarsest level.
inline bool has_small_coarsest_level(const Bodies &bodies,
                                     const std::vector<Coarsening> &sequence) {
  return (sequence.empty() ? bodies.dofs : sequence.back().prolongation.domain()).size() <= 20000;
}

std::unique_ptr<Correction> make_geometric_multigrid(const CorrectionInput &input,
                                                     const std::vector<Coarsening> &sequence);

/// One cycle of an algebraic multigrid: cycle(b, x).
using AlgebraicCycle = std::function<void(const double *, double *)>;

/// The modes are stored one after the other.
struct AlgebraicInput {
  Matrix matrix;
  Vector rigid_modes;
  int n_modes;
  int n_components;
  int n_smoothing_steps;
};

AlgebraicCycle set_up_ml(const AlgebraicInput &input);
AlgebraicCycle set_up_muelu(const AlgebraicInput &input);

std::unique_ptr<Correction>
make_algebraic_multigrid(const CorrectionInput &input,
                         AlgebraicCycle (*set_up)(const AlgebraicInput &));

} // namespace faultnet
