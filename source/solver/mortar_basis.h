#pragma once

#include "solver/rate_solver.h"

namespace faultnet {

/// Puts fault rows in the place of their nodes' unknowns, so that jumps become unknowns of their
/// own. Nodes out of contact, or left to a boundary, keep theirs.
class MortarBasis {
public:
  MortarBasis(const SolverContext &context, std::shared_ptr<const ContactMap> map);

  /// T, which takes the new unknowns to nodal ones.
  Matrix to_nodal() const;

  /// T x and its transpose, without a matrix. Collective.
  Vector to_nodal(const Vector &x) const;
  void transpose_in_place(Vector &nodal_forces) const;

  /// B, with each row in the place of its unknown.
  Matrix jump() const;

  Matrix place(const NodeBlocks &blocks) const;

  /// 1 for the unknowns that are jumps, else 0.
  Vector jump_mask() const;

  /// 1 for the unknowns that may change.
  Vector free_mask() const;

  /// Whether the same nodes are replaced, and the largest change of a row of T is below `limit`, on
  /// all ranks.
  static bool are_close(const ContactMap &a, const ContactMap &b, double limit);

  /// A fault node that has been replaced, with its first local unknown.
  struct Node {
    unsigned node;
    int dof;
  };
  /// Sorted by fault node.
  std::vector<Node> nodes;

private:
  bool is_replaced(unsigned node) const;
  /// Calls add(trace node, component, factor) for the entries of T - I in one row of a replaced
  /// node.
  template <typename Visitor>
  void for_each_change(unsigned node, unsigned c, const Visitor &add) const;
  /// A matrix whose only rows are those of the replaced nodes, write(node, k, row), plus the
  /// identity if asked.
  Matrix surface_matrix(const std::function<void(unsigned, unsigned, Rows &)> &write,
                        bool adds_identity = false) const;
  int global_dof(unsigned trace_node, unsigned c) const {
    return static_cast<int>(network.bulk_nodes[trace_node] * n + c);
  }

  SolverContext context;
  const FaultNetwork &network;
  std::shared_ptr<const ContactMap> map;
  unsigned n;
};

} // namespace faultnet
