#include "solver/condensed/step_matrix.h"

#include <algorithm>
#include <utility>

namespace faultnet {

StepMatrix::StepMatrix(const SolverContext &context)
    : context(context), n(context.matrices.n_components) {}

bool StepMatrix::is_dirichlet(int node) const {
  const char *flags = &context.is_dirichlet[static_cast<std::size_t>(node) * n];
  return std::count(flags, flags + n, 0) == 0;
}

void StepMatrix::append_jump(const ContactMap &map, unsigned row, Rows &jumps) const {
  thread_local Rows entries;
  entries.clear();
  map.append_row(row, entries);
  for (std::size_t k = 0; k < entries.columns.size(); ++k)
    if (context.is_dirichlet[entries.columns[k]] == 0)
      jumps.add(entries.columns[k], entries.values[k]);
  jumps.end_row();
}

Rows StepMatrix::find_ties(const ContactMap &map, const NodeBlocks &stiffness) const {
  const std::vector<int> &bulk_nodes = context.network.bulk_nodes;
  Rows found;
  for (std::size_t node = 0; node < map.areas.size(); ++node) {
    if (const double *rows = &stiffness.diagonal[node * n]; std::count(rows, rows + n, 0.) == n)
      continue;
    map.for_each_term(node,
                      [&](unsigned other, double weight) { found.add(bulk_nodes[other], weight); });
    found.end_row();
  }
  return found;
}

Rows StepMatrix::coupled_graph() const {
  const int n_nodes = context.bodies.nodes.size();
  const Rows by_node = transpose(ties, n_nodes);
  const LocalRows &bulk = context.matrices.stiffness.rows();
  std::vector<int> last_node(n_nodes, -1);
  Rows graph;
  for (int node = 0, dof = 0; node < n_nodes; ++node, dof += n, graph.end_row()) {
    if (is_dirichlet(node))
      continue;
    last_node[node] = node;
    const auto add = [&](int other) {
      if (std::exchange(last_node[other], node) != node && !is_dirichlet(other))
        graph.columns.push_back(other);
    };
    for (int k = bulk.starts[dof]; k < bulk.starts[dof + 1]; k += n)
      add(bulk.columns[k] / n);
    for (int k = by_node.starts[node]; k < by_node.starts[node + 1]; ++k)
      for (int i = ties.starts[by_node.columns[k]]; i < ties.starts[by_node.columns[k] + 1]; ++i)
        add(ties.columns[i]);
  }
  return graph;
}

Cholesky StepMatrix::factorize(const MatrixFactors &factors, const ContactMap &map,
                               const NodeBlocks &stiffness) {
  if (Rows found = find_ties(map, stiffness);
      !pattern || found.starts != ties.starts || found.columns != ties.columns) {
    ties = std::move(found);
    pattern = std::make_shared<CholeskyPattern>(coupled_graph(), n);
  }
  Rows jumps;
  for (unsigned row = 0; row < stiffness.diagonal.size(); ++row)
    append_jump(map, row, jumps);
  const Rows by_dof = transpose(jumps, static_cast<int>(context.is_dirichlet.size()));

  const BulkMatrices &bulk = context.matrices;
  return {pattern, [&](int dof, Rows &row) {
            if (context.is_dirichlet[dof] != 0)
              return row.add(dof, 1);
            const auto add_bulk = [&](double factor, const LocalRows &part) {
              for (int k = part.starts[dof]; k < part.starts[dof + 1]; ++k)
                if (context.is_dirichlet[part.columns[k]] == 0)
                  row.add(part.columns[k], factor * part.values[k]);
            };
            const auto add_jump = [&](double factor, std::size_t of) {
              for (int k = jumps.starts[of]; k < jumps.starts[of + 1]; ++k)
                row.add(jumps.columns[k], factor * jumps.values[k]);
            };
            add_bulk(factors.stiffness, bulk.stiffness.rows());
            add_bulk(factors.mass, bulk.mass.rows());
            add_bulk(factors.damping, bulk.damping.rows());
            for (int k = by_dof.starts[dof]; k < by_dof.starts[dof + 1]; ++k) {
              const int fault_row = by_dof.columns[k];
              if (stiffness.diagonal[fault_row] != 0)
                add_jump(by_dof.values[k] * stiffness.diagonal[fault_row], fault_row);
              if (stiffness.off_diagonal(fault_row) != 0)
                add_jump(by_dof.values[k] * stiffness.coupling[fault_row],
                         NodeBlocks::partner(fault_row));
            }
          }};
}

} // namespace faultnet
