#pragma once

#include "algebra/dense.h"

namespace faultnet {

/// A dense matrix whose blocks away from the diagonal are stored in low rank. It finds those blocks
/// by trial, so it needs no geometry, only an order in which neighbours are mostly close.
class CompressedMatrix {
public:
  CompressedMatrix() = default;

  /// No entry changes by more than `tolerance`.
  CompressedMatrix(const DenseMatrix &matrix, double tolerance);

  /// y += factor A x.
  void apply_add(double factor, const double *x, double *y) const;

  /// The bytes that its entries take.
  std::size_t memory() const;

private:
  /// `left` times the transpose of `right`, or `left` alone if it is dense.
  struct Block {
    int row, column;
    bool is_dense;
    DenseMatrix left, right;
  };

  void add(const DenseMatrix &matrix, int row, int column, int height, int width, double tolerance);

  std::vector<Block> blocks;
};

} // namespace faultnet
