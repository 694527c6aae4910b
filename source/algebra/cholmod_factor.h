#pragma once

#include "algebra/dense.h"
#include "algebra/matrix.h"

#include <cholmod.h>

namespace faultnet {

/// CHOLMOD's orderings and factorization of a symmetric matrix, of which it keeps a view.
class CholmodFactor {
public:
  /// `rows` holds both triangles. It needs no values if it is only to be ordered.
  explicit CholmodFactor(const Rows &rows);
  CholmodFactor(const CholmodFactor &) = delete;
  CholmodFactor &operator=(const CholmodFactor &) = delete;
  ~CholmodFactor();

  /// An order with little fill in which the groups come one after the other.
  std::vector<int> order(std::vector<int> groups, bool dissects);

  /// L, by columns and in exactly this order. Throws NotPositiveDefinite.
  const cholmod_factor &factorize(std::vector<int> order);

private:
  cholmod_common common{};
  cholmod_sparse matrix{};
  cholmod_factor *lower = nullptr;
};

/// What is left of the rows and columns `kept` once all others are eliminated. It may be singular.
DenseMatrix schur_complement(Rows matrix, const std::vector<int> &kept);

} // namespace faultnet
