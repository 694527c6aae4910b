#pragma once

#include "algebra/matrix.h"
#include "base/span.h"

#include <array>

namespace faultnet {

/// Where a Cholesky factor has its blocks, of one node's unknowns each. The nodes come in three
/// parts: two halves, which two threads can work on, and the separator between them.
struct CholeskyPattern {
  /// `graph` has a row for each node, with the other nodes that it is coupled to, each once.
  CholeskyPattern(const Rows &graph, int block_size);

  /// The graph of a matrix.
  static Rows graph_of(const Rows &matrix, int block_size);

  /// The places of a part's unknowns. Part 3 is a second copy of the separator, for the second half
  /// to write to.
  Span unknowns_of(int part) const {
    return {static_cast<std::size_t>(part_starts[part]) * size,
            static_cast<std::size_t>(part_starts[part + 1]) * size};
  }

  /// The same in block columns.
  Span columns_of(int part) const {
    return {static_cast<std::size_t>(part_starts[part]),
            static_cast<std::size_t>(part_starts[part + 1])};
  }

  /// By part: stretches of block columns, in order.
  using Columns = std::array<std::vector<Span>, 3>;

  /// The columns that a force on these unknowns reaches in the forward sweep. They are also all
  /// that the backward sweep needs to solve for them.
  Columns reach_of(const std::vector<int> &unknowns) const;

  int place_of(int unknown) const { return places[unknown / size] * size + unknown % size; }

  int size;
  /// The unknown in each place of the factor, and the block of each node.
  std::vector<int> order, places;
  /// In blocks.
  std::array<int, 5> part_starts{};
  /// By block column, the diagonal block first. A row is the place of the block's first unknown.
  std::vector<std::size_t> starts{0};
  std::vector<int> rows;
  Columns all_columns;

private:
  void find_fill(const Rows &graph);
};

} // namespace faultnet
