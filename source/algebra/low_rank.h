#pragma once

#include "algebra/dense.h"

#include <functional>
#include <optional>

namespace faultnet {

/// The sum over k of weights[k] times left's column k times the transpose of right's. The columns
/// have unit length.
struct LowRank {
  std::vector<double> weights;
  DenseMatrix left, right;
};

/// A matrix that is known by its products: times(x, is_transposed).
struct SampledMatrix {
  int n_rows, n_columns;
  std::function<DenseMatrix(const DenseMatrix &, bool)> times;
};

/// The singular triplets above `tolerance`, from products with random vectors (Halko, Martinsson
/// and Tropp 2011). Nothing if they are more than `max_rank`. Their number is rounded up to a
/// multiple of `rank_unit`, which must divide the matrix's sizes and 16.
std::optional<LowRank> approximate(const SampledMatrix &matrix, double tolerance, int max_rank,
                                   int rank_unit, unsigned seed);

} // namespace faultnet
