#include "solver/tnnmg/correction.h"

#include <cmath>

namespace faultnet {
namespace {

/// The translations and rotations at the unknowns that are free.
Vector rigid_modes(const Bodies &bodies, const Vector &is_free) {
  const unsigned n = bodies.n_components;
  Vector modes;
  for (unsigned c = 0; c < n; ++c)
    for (unsigned d = c; d < n; ++d)
      for (std::size_t dof = 0; dof < is_free.size(); ++dof) {
        const Point &at = bodies.positions[dof / n];
        const double rotation = dof % n == c ? -at[d] : dof % n == d ? at[c] : 0;
        modes.push_back(is_free[dof] * (c != d ? rotation : dof % n == c ? 1 : 0));
      }
  return modes;
}

/// Aggregation needs nodal unknowns. So the cycle runs in the nodal basis, with the faults'
/// stiffness capped near the bulk's, and the jumps that it finds are scaled down by what the cap
/// took away.
class AlgebraicMultigrid : public Correction {
public:
  AlgebraicMultigrid(const CorrectionInput &input, AlgebraicCycle (*set_up)(const AlgebraicInput &))
      : to_mortar(input.bulk), to_nodal(input.bulk) {
    const Bodies &bodies = input.context.bodies;
    const Linearization &lagged = input.lagged;
    const unsigned n = bodies.n_components;
    const MortarBasis basis(input.context, lagged.map);
    NodeBlocks capped = lagged.compliance;
    for (std::size_t row = 0; row < capped.diagonal.size(); ++row)
      capped.diagonal[row] += lagged.nodal_compliances[row / n] / 2;
    const NodeBlocks stiffness = capped.inverse();

    Vector is_free(input.context.is_dirichlet.size());
    Vector is_nodal = basis.jump_mask();
    for (std::size_t dof = 0; dof < is_free.size(); ++dof) {
      is_free[dof] = input.context.is_dirichlet[dof] == 0 ? 1 : 0;
      is_nodal[dof] = 1 - is_nodal[dof];
    }
    bulk_stiffness.resize(is_free.size());
    for (const auto &[node, dof] : basis.nodes)
      for (unsigned k = 0; k < n; ++k)
        bulk_stiffness[dof + k] = 1 / lagged.nodal_compliances[node];

    const Matrix jump = basis.jump();
    const Layout &dofs = bodies.dofs;
    to_mortar = Matrix::sum({{1, Matrix::diagonal(dofs, is_nodal)}, {1, jump}}) *
                Matrix::diagonal(dofs, is_free);
    to_nodal = to_mortar.transposed();
    const Matrix springs = jump.transposed() * (basis.place(stiffness) * jump);
    nodal_cycle = set_up({constrained(Matrix::sum({{1, input.bulk}, {1, springs}}), is_free),
                          rigid_modes(bodies, is_free), static_cast<int>(n * (n + 1) / 2),
                          static_cast<int>(n), static_cast<int>(input.n_smoothing_steps)});
  }

  void cycle(const LevelOperator &current, const Vector &b, Vector &x) override {
    const std::size_t n = current.mask.size();
    Vector scale = current.mask;
    Vector first(n);
    Vector second(n);
    for (std::size_t i = 0; i < n; ++i) {
      if (current.hessian[i] > 2 * bulk_stiffness[i] && bulk_stiffness[i] > 0)
        scale[i] *= std::sqrt(3 * bulk_stiffness[i] / (bulk_stiffness[i] + current.hessian[i]));
      first[i] = scale[i] * b[i];
    }
    to_nodal.apply(first.data(), second.data());
    nodal_cycle(second.data(), first.data());
    to_mortar.apply(first.data(), x.data());
    for (std::size_t i = 0; i < n; ++i)
      x[i] *= scale[i];
  }

private:
  /// For values one way, and for forces the other.
  Matrix to_mortar, to_nodal;
  Vector bulk_stiffness;
  AlgebraicCycle nodal_cycle;
};

} // namespace

std::unique_ptr<Correction>
make_algebraic_multigrid(const CorrectionInput &input,
                         AlgebraicCycle (*set_up)(const AlgebraicInput &)) {
  return std::make_unique<AlgebraicMultigrid>(input, set_up);
}

} // namespace faultnet
