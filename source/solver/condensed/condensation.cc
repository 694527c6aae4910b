#include "solver/condensed/condensation.h"

#include "solver/mortar_basis.h"

namespace faultnet {
namespace {

NodeBlocks quiet_stiffness(const Model &model, const Linearization &lagged,
                           const std::vector<unsigned> &active_rows) {
  NodeBlocks stiffness = lagged.compliance.inverse();
  for (const unsigned row : active_rows)
    stiffness.clear(row);
  for (std::size_t row = 0; row < stiffness.diagonal.size(); ++row)
    if (model.mortar.is_held[row] != 0 || lagged.map->areas[row / stiffness.n_components] == 0)
      stiffness.clear(row);
  return stiffness;
}

Rows assemble(const SolverContext &context, const Linearization &lagged,
              const NodeBlocks &stiffness) {
  const MortarBasis basis(context.model, lagged.map);
  const BulkMatrices &bulk = context.model.matrices;
  const Matrix jump = basis.jump();
  Vector is_free(context.held.size());
  for (std::size_t dof = 0; dof < is_free.size(); ++dof)
    is_free[dof] = context.held[dof] == 0 ? 1 : 0;
  return rows_of(
      constrained(Matrix::sum({{lagged.factors.stiffness, bulk.stiffness},
                               {lagged.factors.mass, bulk.mass},
                               {lagged.factors.damping, bulk.damping},
                               {1, jump.transposed() * (basis.place(stiffness) * jump)}}),
                  is_free));
}

} // namespace

Condensation::Condensation(const SolverContext &context, const Linearization &lagged,
                           const std::vector<unsigned> &active_rows)
    : stiffness(quiet_stiffness(context.model, lagged, active_rows)),
      sparse(assemble(context, lagged, stiffness), stiffness.n_components) {
  const ContactMap &map = *lagged.map;
  const unsigned n = map.n_components;
  Rows jumps;
  const auto add = [&](unsigned trace_node, double weight, const double *axis) {
    for (unsigned c = 0; c < n; ++c)
      if (const unsigned dof = context.model.traces.bulk_nodes[trace_node] * n + c;
          context.held[dof] == 0)
        jumps.add(static_cast<int>(dof), weight * axis[c]);
  };
  for (const unsigned row : active_rows) {
    const unsigned node = row / n;
    if (map.areas[node] > 0)
      add(node, -1, map.axis(row));
    for (int k = map.weights.starts[node]; k < map.weights.starts[node + 1]; ++k)
      add(map.weights.columns[k], map.weights.values[k], map.axis(row));
    jumps.end_row();
  }
  compliance = sparse.inverse_between(jumps);
  if (!lagged.dense_compliance.diagonal.empty())
    factorize_dense(lagged.dense_compliance, active_rows);
}

void Condensation::factorize_dense(const NodeBlocks &of_law,
                                   const std::vector<unsigned> &active_rows) {
  dense = compliance;
  for (int i = 0; i < dense.n_rows(); ++i) {
    const unsigned row = active_rows[i];
    dense(i, i) += of_law.diagonal[row];
    if (of_law.off_diagonal(row) != 0 && i > 0 && active_rows[i - 1] == NodeBlocks::partner(row))
      dense(i, i - 1) += of_law.coupling[row];
  }
  dense.factorize();
}

Vector own_compliances(const Model &model, const MatrixFactors &factors, const ContactMap &map) {
  const BulkMatrices &bulk = model.matrices;
  const Vector stiffness = model.traces.gather(bulk.stiffness.diagonal());
  const Vector mass = model.traces.gather(bulk.mass.diagonal());
  const Vector damping = model.traces.gather(bulk.damping.diagonal());
  const auto inverse_diagonal = [&](std::size_t node) {
    const std::size_t dof = node * map.n_components;
    return 1 / (factors.stiffness * stiffness[dof] + factors.mass * mass[dof] +
                factors.damping * damping[dof]);
  };
  Vector own(map.n_nodes());
  for (std::size_t node = 0; node < own.size(); ++node) {
    own[node] = 2 * inverse_diagonal(node);
    for (int k = map.weights.starts[node]; k < map.weights.starts[node + 1]; ++k)
      own[node] += 2 * map.weights.values[k] * map.weights.values[k] *
                   inverse_diagonal(map.weights.columns[k]);
  }
  return own;
}

} // namespace faultnet
