#include "solver/condensed/condensation.h"

#include <cmath>

namespace faultnet {
namespace {

NodeBlocks quiet_stiffness(const SolverContext &context, const Linearization &lagged,
                           const std::vector<unsigned> &active_rows) {
  NodeBlocks stiffness = lagged.compliance.inverse();
  for (const unsigned row : active_rows)
    stiffness.clear(row);
  for (std::size_t row = 0; row < stiffness.diagonal.size(); ++row)
    if (context.is_dirichlet_row[row] != 0 || lagged.map->areas[row / stiffness.n_components] == 0)
      stiffness.clear(row);
  return stiffness;
}

} // namespace

Condensation::Condensation(StepMatrix &matrix, const Linearization &lagged,
                           const std::vector<unsigned> &active_rows)
    : stiffness(quiet_stiffness(matrix.context, lagged, active_rows)),
      sparse(matrix.factorize(lagged.factors, *lagged.map, stiffness)) {
  const CholeskyPattern &pattern = *sparse.pattern;
  int entry = 0;
  for (const int node : matrix.context.network.bulk_nodes)
    for (int dof = node * pattern.size; dof < (node + 1) * pattern.size; ++dof, ++entry)
      if (const std::size_t place = pattern.place_of(dof); matrix.context.is_dirichlet[dof] == 0)
        trace_places[place < pattern.unknowns_of(0).end   ? 0
                     : place < pattern.unknowns_of(1).end ? 1
                                                          : 2]
            .emplace_back(entry, place);
  Rows jumps;
  for (const unsigned row : active_rows)
    matrix.append_jump(*lagged.map, row, jumps);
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

Vector find_nodal_compliances(const SolverContext &context, const MatrixFactors &factors,
                              const ContactMap &map) {
  const BulkMatrices &bulk = context.matrices;
  const FaultNetwork &network = context.network;
  const Vector stiffness = network.trace_of(bulk.stiffness.diagonal());
  const Vector mass = network.trace_of(bulk.mass.diagonal());
  const Vector damping = network.trace_of(bulk.damping.diagonal());
  const auto inverse_diagonal = [&](std::size_t node) {
    const std::size_t dof = node * network.n_components;
    return 1 / (factors.stiffness * stiffness[dof] + factors.mass * mass[dof] +
                factors.damping * damping[dof]);
  };
  Vector compliances(network.n_nodes);
  for (std::size_t node = 0; node < compliances.size(); ++node) {
    compliances[node] = 2 * std::pow(map.own_factor(node), 2) * inverse_diagonal(node);
    map.for_each_facing(node, [&](unsigned other, double weight) {
      compliances[node] += other == node ? 0 : 2 * weight * weight * inverse_diagonal(other);
    });
  }
  return compliances;
}

} // namespace faultnet
