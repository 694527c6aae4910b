#pragma once

#include "algebra/dense.h"
#include "algebra/matrix.h"

#include <array>

struct cholmod_factor_struct;

namespace faultnet {

/// The sparse Cholesky factorization of a matrix on one rank. CHOLMOD computes it. The solves, on
/// which a run spends most of its time, work on a copy in blocks of one node's unknowns, with the
/// two halves of the mesh on two threads.
class Cholesky {
public:
  /// `matrix` holds both triangles. Throws NotPositiveDefinite.
  Cholesky(const Rows &matrix, unsigned block_size);

  /// Replaces x by the inverse times x.
  void solve(double *x) const;

  /// B A^-1 B^T.
  DenseMatrix inverse_between(const Rows &b) const;

  std::size_t memory() const { return blocks.size() * sizeof(double) + rows.size() * sizeof(int); }

private:
  void copy_blocks(const cholmod_factor_struct &lower);
  /// Both work on the block columns of part 0, 1 or 2, the last being the separator.
  template <int n, bool skips_zeros>
  void forward(int part, double *y) const;
  template <int n>
  void backward(int part, double *y) const;
  void join_halves(double *y) const;

  int size;
  /// The unknown in each place of the factor, and where the parts end, in blocks.
  std::vector<int> order;
  std::array<int, 4> part_starts{};
  /// By block column. Its first block is the inverse of the diagonal one. The second half's rows in
  /// the separator lie past the end, so that the halves never write to one place.
  std::vector<std::size_t> starts{0};
  std::vector<int> rows;
  Vector blocks;
  mutable Vector work;
};

} // namespace faultnet
