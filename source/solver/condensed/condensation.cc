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
      sparse(matrix.factorize(lagged.factors, *lagged.map, stiffness)),
      platens(matrix.context, lagged.factors, *lagged.map, stiffness, sparse) {
  place_traces(matrix.context, active_rows);
  Rows jumps;
  for (const unsigned row : active_rows)
    matrix.append_jump(*lagged.map, row, jumps);
  compliance = sparse.inverse_between(jumps);
  platens.add_compliance(*lagged.map, active_rows, compliance);
  if (!lagged.dense_compliance.diagonal.empty())
    factorize_dense(lagged.dense_compliance, active_rows);
}

void Condensation::place_traces(const SolverContext &context,
                                const std::vector<unsigned> &active_rows) {
  const FaultNetwork &network = context.network;
  const CholeskyPattern &pattern = *sparse.pattern;
  const int n = pattern.size;
  leads.resize(network.faults.size());
  for (const unsigned row : active_rows)
    leads[network.fault_of[row / n]] = context.platens.empty() ? 1 : 0;
  std::vector<int> dofs;
  std::vector<int> leading_dofs;
  for (std::size_t f = 0; f < leads.size(); ++f)
    for (const FaultSide *side : {&network.faults[f].lower, &network.faults[f].upper})
      for (auto [entry, end] = side->entries(n); entry < end; ++entry) {
        const int dof = network.bulk_nodes[entry / n] * n + static_cast<int>(entry % n);
        if (context.is_dirichlet[dof] != 0)
          continue;
        const int place = pattern.place_of(dof);
        const int part = place < pattern.part_starts[1] * n   ? 0
                         : place < pattern.part_starts[2] * n ? 1
                                                              : 2;
        trace_places[part].emplace_back(entry, place);
        dofs.push_back(dof);
        if (leads[f] != 0) {
          leading_places[part].emplace_back(entry, place);
          leading_dofs.push_back(dof);
        }
      }
  trace_columns = pattern.reach_of(dofs);
  leading_columns = pattern.reach_of(leading_dofs);
}

void Condensation::factorize_dense(const NodeBlocks &of_law,
                                   const std::vector<unsigned> &active_rows) {
  dense = compliance;
  for (int i = 0; i < dense.n_rows(); ++i) {
    const unsigned row = active_rows[i];
    dense(i, i) += of_law.diagonal[row];
    if (i > 0)
      dense(i, i - 1) += of_law.between(row, active_rows[i - 1]);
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
