#pragma once

#include "algebra/ghost_exchange.h"
#include "algebra/packed_blocks.h"

namespace faultnet {

/// A symmetric matrix of packed blocks, which are dealt evenly to the ranks and their threads. Its
/// vectors are distributed in any way.
class HierarchicalMatrix {
public:
  /// What an index of the vectors is to the blocks: a row, its group, and the factor with which an
  /// entry goes into the product and comes out of it.
  struct Index {
    int row;
    unsigned group;
    double scale;
  };

  /// Some of the matrix, with a bit for each section and for each group.
  struct Selection {
    unsigned sections;
    /// Other groups count as zero in x, and are left alone in y.
    unsigned of_x, of_y;
  };

  /// `blocks` are sorted. They are the same on all ranks, and so are the `indices`, which are those
  /// of the whole `layout`.
  HierarchicalMatrix(const packed::Stream &blocks, Layout layout, std::vector<Index> indices);

  /// y += A x. Collective.
  void multiply_add(const Selection &selection, const double *x, double *y);

private:
  /// The blocks that one thread takes at a time, and where it adds up.
  struct Share {
    unsigned section;
    Span lines;
    /// What it writes to.
    std::array<Span, 2> reach;
    std::vector<packed::Line> sums;
  };

  /// The indices of some groups, so that ranks exchange no others.
  struct Route {
    /// This rank's, by their local numbers.
    std::vector<int> owned;
    /// For those, and then for all other ranks'.
    std::vector<int> rows;
    Vector scales, values;
    GhostExchange exchange;
  };

  void take_section(const packed::Stream &blocks, Span section);
  /// Collective.
  Route &route_for(unsigned groups);

  Layout layout;
  std::vector<Index> indices;
  std::map<unsigned, Route> routes;
  packed::Stream stream;
  std::vector<Share> shares;
  /// A vector in the order of the blocks. Lines are aligned for the CPU's widest loads.
  std::vector<packed::Line> ordered;
};

} // namespace faultnet
