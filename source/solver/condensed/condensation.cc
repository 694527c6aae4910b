#include "solver/condensed/condensation.h"

namespace faultnet {
namespace {

NodeBlocks quiet_stiffness(const SolverContext &context, const Linearization &lagged,
                           const std::vector<unsigned> &active_rows) {
  NodeBlocks stiffness = lagged.compliance.inverse();
  for (const unsigned row : active_rows)
    stiffness.clear(row);
  for (std::size_t row = 0; row < stiffness.diagonal.size(); ++row)
    if (context.held_rows[row] != 0 || lagged.map->areas[row / stiffness.n_components] == 0)
      stiffness.clear(row);
  return stiffness;
}

/// Appends a fault row of B, without the held unknowns.
void append_jump(const SolverContext &context, const ContactMap &map, unsigned row, Rows &jumps) {
  const unsigned n = map.n_components;
  const unsigned node = row / n;
  const auto add = [&](unsigned trace_node, double weight) {
    for (unsigned c = 0; c < n; ++c)
      if (const unsigned dof = context.model.traces.bulk_nodes[trace_node] * n + c;
          context.held[dof] == 0)
        jumps.add(static_cast<int>(dof), weight * map.axis(row)[c]);
  };
  if (map.areas[node] > 0)
    add(node, -1);
  for (int k = map.weights.starts[node]; k < map.weights.starts[node + 1]; ++k)
    add(map.weights.columns[k], map.weights.values[k]);
  jumps.end_row();
}

/// A + B^T stiffness B, with the identity on held unknowns. Runs take hundreds of these, so the
/// rows are written out directly.
Rows assemble(const SolverContext &context, const Linearization &lagged,
              const NodeBlocks &stiffness) {
  Rows jumps;
  for (unsigned row = 0; row < stiffness.diagonal.size(); ++row)
    append_jump(context, *lagged.map, row, jumps);
  const Rows by_dof = transpose(jumps, static_cast<int>(context.held.size()));

  const BulkMatrices &bulk = context.model.matrices;
  Rows matrix;
  matrix.columns.reserve(2 * bulk.stiffness.n_entries());
  matrix.values.reserve(matrix.columns.capacity());
  const auto add = [&](double factor, const int *starts, const int *columns, const double *values) {
    for (int k = starts[0]; k < starts[1]; ++k)
      if (context.held[columns[k]] == 0)
        matrix.add(columns[k], factor * values[k]);
  };
  const auto add_bulk = [&](double factor, const Matrix &part, int dof) {
    add(factor, part.rows().starts + dof, part.rows().columns, part.rows().values);
  };
  const auto add_jump = [&](double factor, std::size_t row) {
    add(factor, &jumps.starts[row], jumps.columns.data(), jumps.values.data());
  };
  for (int dof = 0; dof < by_dof.size(); ++dof, matrix.end_row()) {
    if (context.held[dof] != 0) {
      matrix.add(dof, 1);
      continue;
    }
    add_bulk(lagged.factors.stiffness, bulk.stiffness, dof);
    add_bulk(lagged.factors.mass, bulk.mass, dof);
    add_bulk(lagged.factors.damping, bulk.damping, dof);
    for (int k = by_dof.starts[dof]; k < by_dof.starts[dof + 1]; ++k) {
      const int row = by_dof.columns[k];

      if (stiffness.diagonal[row] != 0)
        add_jump(by_dof.values[k] * stiffness.diagonal[row], row);
      if (stiffness.off_diagonal(row) != 0)
        add_jump(by_dof.values[k] * stiffness.coupling[row], NodeBlocks::partner(row));
    }
  }
  return matrix;
}

} // namespace

Condensation::Condensation(const SolverContext &context, const Linearization &lagged,
                           const std::vector<unsigned> &active_rows)
    : stiffness(quiet_stiffness(context, lagged, active_rows)),
      sparse(assemble(context, lagged, stiffness), stiffness.n_components) {
  Rows jumps;
  for (const unsigned row : active_rows)
    append_jump(context, *lagged.map, row, jumps);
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
