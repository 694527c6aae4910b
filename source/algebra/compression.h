#pragma once

#include "algebra/packed_blocks.h"
#include "algebra/schur_complement.h"

namespace faultnet {

/// The blocks between two groups of clusters make a *section*, which can be applied by itself.
constexpr unsigned section_of(unsigned group, unsigned other) {
  return group < other ? section_of(other, group) : group * (group + 1) / 2 + other;
}

struct CompressionRequest {
  std::vector<Span> groups;
  /// The sections to leave out, a bit for each.
  unsigned unwanted = 0;
  /// Those of the complement, and zero for unused numbers.
  Vector scales;
  /// The error that a block may make in a row, relative to the row's diagonal in the unscaled
  /// matrix.
  double tolerance = 0;
  /// The product is to be exact for some unscaled vectors, the *modes*. A row is in at most one,
  /// and has its number and its entry here. The numbers count from 0 and each stays within one
  /// group; -1 is none.
  std::vector<std::pair<int, double>> modes;
};

/// Makes a hierarchical matrix (Hackbusch 1999) of a Schur complement, on all ranks and threads. A
/// block is halved until it has a low rank or is small. All ranks get all blocks.
packed::Stream compress(SchurComplement &complement, const CompressionRequest &request,
                        const Progress &progress);

/// (S - blocks) x, on all ranks. Collective.
DenseMatrix error_times(const SchurComplement &complement, const packed::Stream &blocks,
                        const DenseMatrix &x);

} // namespace faultnet
