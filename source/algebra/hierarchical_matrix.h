#pragma once

#include "algebra/ghost_exchange.h"
#include "algebra/packed_blocks.h"

namespace faultnet {

/// A symmetric matrix of packed blocks, which are dealt evenly to the ranks and their threads. Its
/// vectors are distributed in any way.
class HierarchicalMatrix {
public:
  /// `blocks` are sorted, and the same on all ranks, as are `numbers` and `scales`. Those have an
  /// entry for each index of the `layout`: its row in the blocks, and the factor with which it
  /// enters them and leaves them.
  HierarchicalMatrix(const packed::Stream &blocks, const Layout &layout, std::vector<int> numbers,
                     Vector scales);

  /// y += A x, with only those sections whose bits are set. Collective.
  void multiply_add(unsigned sections, const double *x, double *y) const;

private:
  /// The blocks that one thread takes at a time, and where it adds up.
  struct Share {
    unsigned section;
    Span lines;
    /// What it writes to.
    std::array<Span, 2> reach;
    mutable std::vector<packed::Line> sums;
  };

  void take_section(const packed::Stream &blocks, Span section);

  Layout layout;
  GhostExchange exchange;
  /// For the owned indices, and then all others.
  std::vector<int> numbers;
  Vector scales;
  packed::Stream stream;
  std::vector<Share> shares;
  mutable Vector distributed;
  /// In the order of the blocks. Lines are aligned for the CPU's widest loads.
  mutable std::vector<packed::Line> ordered;
};

} // namespace faultnet
