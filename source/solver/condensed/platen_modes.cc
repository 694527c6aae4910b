#include "solver/condensed/platen_modes.h"

#include <cmath>

namespace faultnet {
namespace {

Vector jump_of(const ContactMap &map, const Vector &trace) {
  Vector jump(map.network->n_rows());
  for (const Fault &fault : map.network->faults)
    map.add_jump(fault, trace, jump);
  return jump;
}

} // namespace

PlatenModes::PlatenModes(const SolverContext &context, const MatrixFactors &factors,
                         const ContactMap &map, const NodeBlocks &stiffness, const Cholesky &held) {
  const Platens &platens = context.platens;
  const auto forces_of = [&](const Vector &motion) {
    Vector forces(motion.size());
    context.matrices.stiffness.apply_add(factors.stiffness, motion.data(), forces.data());
    context.matrices.mass.apply_add(factors.mass, motion.data(), forces.data());
    context.matrices.damping.apply_add(factors.damping, motion.data(), forces.data());
    const Vector jump = jump_of(map, context.network.trace_of(motion));
    Vector pull(jump.size());
    for (std::size_t row = 0; row < jump.size(); ++row)
      pull[row] = -stiffness.times(row, jump);
    map.add_force(pull, forces);
    for (std::size_t p = 0; p < platens.size(); ++p)
      for (const int dof : platens.list[p].dofs)
        forces[dof] += context.spring(p, factors) / platens.list[p].n_dofs * motion[dof];
    return forces;
  };
  const std::size_t n = context.is_dirichlet.size();
  for (const Platen &platen : platens.list) {
    Vector mode(n);
    for (const int dof : platen.dofs)
      mode[dof] = 1;
    Vector followers = forces_of(mode);
    for (std::size_t dof = 0; dof < n; ++dof)
      followers[dof] = context.is_dirichlet[dof] != 0 ? 0 : -followers[dof];
    held.solve(followers.data());
    std::transform(mode.begin(), mode.end(), followers.begin(), mode.begin(), std::plus<>());

    const Vector forces = forces_of(mode);
    for (const Vector &earlier : nodal) {
      const double overlap = local_dot(earlier.data(), forces.data(), n);
      for (std::size_t dof = 0; dof < n; ++dof)
        mode[dof] -= overlap * earlier[dof];
    }
    const double energy = local_dot(mode.data(), forces.data(), n);
    if (!(energy > 0))
      throw NotPositiveDefinite();
    for (double &entry : mode)
      entry /= std::sqrt(energy);
    traces.push_back(context.network.trace_of(mode));
    nodal.push_back(std::move(mode));
  }
}

void PlatenModes::add_compliance(const ContactMap &map, const std::vector<unsigned> &rows,
                                 DenseMatrix &compliance) const {
  for (const Vector &trace : traces) {
    const Vector jump = jump_of(map, trace);
    for (int j = 0; j < compliance.n_columns(); ++j)
      for (int i = j; i < compliance.n_rows(); ++i)
        compliance(i, j) += jump[rows[i]] * jump[rows[j]];
  }
}

} // namespace faultnet
