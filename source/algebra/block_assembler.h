#pragma once

#include "algebra/matrix.h"

namespace faultnet {

/// Sums contributions to a matrix with one square block per pair of nodes.
class BlockAssembler {
public:
  /// With `is_scalar`, each block is one number times the identity.
  BlockAssembler(const Layout &nodes, unsigned n_components, bool is_scalar);

  /// `blocks` is ordered by row node, column node, row component and column component.
  void add(const std::vector<int> &cell_nodes, const std::vector<double> &blocks);

  /// One block, for a pair of nodes. Its row may belong to another rank.
  void add(int row, int column, const double *block);

  /// Spares an empty row's growing.
  void reserve(int row, std::size_t n_blocks);

  /// Collective.
  Matrix finish(const Layout &dofs);

private:
  struct Remote {
    int index;
    int column;
    std::array<double, 9> block;
  };

  struct Row {
    std::vector<int> columns;
    std::vector<double> blocks;
  };

  void add_owned(int row, int column, const double *block);

  const Layout &nodes;
  int n_components;
  bool is_scalar;
  std::ptrdiff_t block_size;
  std::vector<Row> rows;
  std::vector<Remote> remote;
};

} // namespace faultnet
