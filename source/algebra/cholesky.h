#pragma once

#include "algebra/cholesky_pattern.h"
#include "algebra/dense.h"

namespace faultnet {

/// The sparse Cholesky factorization of a matrix on one rank. It works in blocks of one node's
/// unknowns, which on the small meshes of a cycle model is several times as fast as CHOLMOD's.
/// The constructors throw NotPositiveDefinite.
class Cholesky {
public:
  /// Two threads may ask for rows at once.
  Cholesky(std::shared_ptr<const CholeskyPattern> pattern, const RowWriter &append_row);

  /// `matrix` holds both triangles.
  Cholesky(const Rows &matrix, unsigned block_size);

  /// Replaces x by the inverse times x.
  void solve(double *x) const;

  /// The two sweeps of a solve, in the order of the factor and over some of its columns. They call
  /// load(part, y) for the right-hand side of each part of the pattern, and take(part, y) with its
  /// solution, on the part's own thread. The first sizes `y` as it needs.
  using PartVisitor = std::function<void(int, double *)>;
  void sweep_forward(const CholeskyPattern::Columns &columns, Vector &y,
                     const PartVisitor &load) const;
  /// This one first calls add(part, y), for the results of other forward sweeps.
  void sweep_backward(const CholeskyPattern::Columns &columns, Vector &y, const PartVisitor &add,
                      const PartVisitor &take) const;

  /// B A^-1 B^T.
  DenseMatrix inverse_between(const Rows &b) const;

  std::size_t memory() const {
    return blocks.size() * sizeof(double) + pattern->rows.size() * sizeof(int);
  }

  std::shared_ptr<const CholeskyPattern> pattern;

private:
  struct Waiting;

  template <int n>
  void factorize(int part, const RowWriter &append_row, Waiting &waiting);

  /// Moves what is not zero in some block columns of `work` to a new row.
  void take_row(const std::vector<Span> &columns, Rows &rows) const;

  /// A column's first block is the inverse of the diagonal one.
  Vector blocks;
  mutable Vector work;
};

} // namespace faultnet
