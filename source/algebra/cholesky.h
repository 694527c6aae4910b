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

  /// The rows and columns `kept` of the inverse, from a factorization that orders them last.
  static DenseMatrix inverse_block(const Rows &matrix, const std::vector<int> &kept);

private:
  struct Factor;
  std::unique_ptr<Factor> factor;
};

} // namespace faultnet
