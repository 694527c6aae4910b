#pragma once

#include "fault/archives.h"

namespace faultnet {

/// A symmetric matrix over fault rows with one block per node. Only the two tangents of a node in
/// three dimensions are coupled.
struct NodeBlocks {
  NodeBlocks() = default;
  NodeBlocks(std::size_t n_nodes, unsigned n_components)
      : n_components(n_components), diagonal(n_nodes * n_components),
        coupling(n_components == 3 ? diagonal.size() : 0) {}

  /// The other tangent's row, for a row whose coupling is not zero.
  static std::size_t partner(std::size_t row) { return row % 3 == 0 ? row + 1 : row - 1; }

  double off_diagonal(std::size_t row) const { return coupling.empty() ? 0 : coupling[row]; }

  /// The entry of two different rows.
  double between(std::size_t row, std::size_t other) const {
    return coupling.empty() || other != partner(row) ? 0 : coupling[row];
  }

  /// One row of the product with x.
  double times(std::size_t row, const Vector &x) const {
    return diagonal[row] * x[row] + (off_diagonal(row) != 0 ? coupling[row] * x[partner(row)] : 0);
  }

  NodeBlocks inverse() const;

  /// Makes a row and its column zero.
  void clear(std::size_t row) {
    diagonal[row] = 0;
    if (off_diagonal(row) != 0)
      coupling[row] = coupling[partner(row)] = 0;
  }

  void serialize(Archives archives);

  unsigned n_components = 0;
  Vector diagonal;
  Vector coupling;
};

/// How badly a lagged compliance stands in for the current one on a row whose nodal compliance is
/// `nodal_compliance`. It bounds the factor by which an iteration with the lagged one shrinks the
/// error.
double drift(const NodeBlocks &lagged, const NodeBlocks &current, std::size_t row,
             double nodal_compliance);

} // namespace faultnet
