#pragma once

#include "algebra/dense.h"
#include "algebra/matrix.h"

#include <array>

namespace faultnet {

/// The sparse Cholesky factorization of a matrix on one rank, in CHOLMOD's order. It works in
/// blocks of one node's unknowns, which on the small meshes of a cycle model is several times as
/// fast as CHOLMOD's own, and gives the two halves of the mesh to two threads.
class Cholesky {
public:
  /// `matrix` holds both triangles; entries that repeat are summed. Throws NotPositiveDefinite.
  Cholesky(const Rows &matrix, unsigned block_size);

  /// Replaces x by the inverse times x.
  void solve(double *x) const;

  /// B A^-1 B^T.
  DenseMatrix inverse_between(const Rows &b) const;

  std::size_t memory() const { return blocks.size() * sizeof(double) + rows.size() * sizeof(int); }

private:
  struct Waiting;

  void find_pattern(const Rows &graph);
  /// These three work on the block columns of part 0, 1 or 2, the last being the separator.
  template <int n>
  void factorize(int part, const Rows &matrix, Waiting &waiting);
  template <int n, bool skips_zeros>
  void forward(int part, double *y) const;
  template <int n>
  void backward(int part, double *y) const;
  void join_halves(double *y) const;

  int size;
  /// The unknown in each place of the factor; the block of each node; the blocks where parts start.
  std::vector<int> order, places;
  std::array<int, 4> part_starts{};
  /// By block column. Its first block is the inverse of the diagonal one. The second half's rows in
  /// the separator lie past the end, so that the halves never write to one place.
  std::vector<std::size_t> starts{0};
  std::vector<int> rows;
  Vector blocks;
  mutable Vector work;
};

} // namespace faultnet
