#pragma once

#include "fault/model.h"
#include "solver/node_blocks.h"

namespace faultnet {

/// Puts fault rows in the place of their nodes' unknowns, so that jumps become unknowns of their
/// own. Nodes out of contact, or left to a boundary, keep theirs.
class MortarBasis {
public:
  MortarBasis(const Model &model, std::shared_ptr<const ContactMap> map);

  /// T - I, where T takes the new unknowns to nodal ones.
  Matrix change() const;

  /// B, with each row in the place of its unknown.
  Matrix jump() const;

  Matrix place(const NodeBlocks &blocks) const;

  /// 1 for the unknowns that are jumps, else 0.
  Vector jump_mask() const;

  /// 1 for the unknowns that may change, given the nodal ones that are `held`.
  Vector free_mask(const std::vector<char> &held) const;

  /// A fault node of this rank that has been replaced, with its first local unknown.
  struct Node {
    unsigned node;
    int dof;
  };
  /// Sorted by fault node.
  std::vector<Node> nodes;

private:
  /// A matrix whose only rows are those of the replaced nodes: write(node, k, row).
  Matrix surface_matrix(const std::function<void(unsigned, unsigned, Rows &)> &write) const;
  int global_dof(unsigned trace_node, unsigned c) const {
    return static_cast<int>(model.traces.bulk_nodes[trace_node] * n + c);
  }

  const Model &model;
  std::shared_ptr<const ContactMap> map;
  unsigned n;
};

/// `matrix` with the rows and columns whose `mask` is zero replaced by those of the identity.
Matrix constrained(const Matrix &matrix, Vector mask);

/// A copy of the rows of a matrix on one rank.
Rows rows_of(const Matrix &matrix);

} // namespace faultnet
