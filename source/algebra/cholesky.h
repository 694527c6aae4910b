#pragma once

#include "algebra/dense.h"
#include "algebra/matrix.h"

namespace faultnet {

/// The sparse Cholesky factorization of a matrix on one rank, by CHOLMOD.
class Cholesky {
public:
  /// `matrix` holds both triangles. Throws NotPositiveDefinite.
  explicit Cholesky(const Rows &matrix);
  ~Cholesky();

  /// Replaces x by the inverse times x.
  void solve(double *x) const;

  std::size_t memory() const;

  /// B A^-1 B^T, of which only the lower triangle is written.
  DenseMatrix inverse_between(const Rows &b) const;

  /// What is left of the rows and columns `kept` once all others are eliminated. It may be
  /// singular.
  static DenseMatrix schur_complement(Rows matrix, const std::vector<int> &kept);

private:
  struct Factor;
  std::unique_ptr<Factor> factor;
};

} // namespace faultnet
