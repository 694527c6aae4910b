#include "algebra/cholmod_factor.h"

#include <algorithm>
#include <numeric>
#include <omp.h>
#include <utility>

namespace faultnet {

CholmodFactor::CholmodFactor(const Rows &rows) {
  cholmod_start(&common);
  common.print = 0;
  // A symmetric matrix's rows are its columns.
  matrix.nrow = matrix.ncol = rows.size();
  matrix.nzmax = rows.columns.size();
  matrix.p = const_cast<int *>(rows.starts.data());
  matrix.i = const_cast<int *>(rows.columns.data());
  matrix.x = const_cast<double *>(rows.values.data());
  matrix.stype = 1;
  matrix.itype = CHOLMOD_INT;
  matrix.xtype = rows.values.empty() ? CHOLMOD_PATTERN : CHOLMOD_REAL;
  matrix.dtype = CHOLMOD_DOUBLE;
  matrix.packed = 1;
}

CholmodFactor::~CholmodFactor() {
  cholmod_free_factor(&lower, &common);
  cholmod_finish(&common);
}

std::vector<int> CholmodFactor::order(std::vector<int> groups, bool dissects) {
  std::vector<int> result(matrix.nrow);
  std::iota(result.begin(), result.end(), 0);
  if (dissects)
    cholmod_metis(&matrix, nullptr, 0, 1, result.data(), &common);
  else if (result.size() > 2)
    cholmod_camd(&matrix, nullptr, 0, groups.data(), result.data(), &common);
  if (common.status == CHOLMOD_OUT_OF_MEMORY)
    throw std::bad_alloc();
  std::stable_sort(result.begin(), result.end(),
                   [&](int a, int b) { return groups[a] < groups[b]; });
  return result;
}

const cholmod_factor &CholmodFactor::factorize(std::vector<int> order) {
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_GIVEN;
  common.postorder = 0;

  common.final_asis = common.final_super = 0;
  common.final_ll = common.final_resymbol = 1;
  lower = cholmod_analyze_p(&matrix, order.data(), nullptr, 0, &common);
  // CHOLMOD would take four threads whatever -j says.
  const int n_levels = omp_get_max_active_levels();
  omp_set_max_active_levels(0);
  if (lower != nullptr)
    cholmod_factorize(&matrix, lower, &common);
  omp_set_max_active_levels(n_levels);
  if (common.status == CHOLMOD_NOT_POSDEF)
    throw NotPositiveDefinite();
  if (common.status < CHOLMOD_OK || lower == nullptr)
    throw std::bad_alloc();
  return *lower;
}

DenseMatrix schur_complement(Rows matrix, const std::vector<int> &kept) {
  const int m = static_cast<int>(kept.size());
  const int first = matrix.size() - m;
  // Doubling the kept diagonal makes the complement definite.
  Vector shift(m);
  std::vector<int> groups(matrix.size());
  for (int i = 0; i < m; ++i) {
    groups[kept[i]] = 1;
    for (int k = matrix.starts[kept[i]]; k < matrix.starts[kept[i] + 1]; ++k)
      if (matrix.columns[k] == kept[i])
        shift[i] = std::exchange(matrix.values[k], 2 * matrix.values[k]);
  }
  CholmodFactor factor(matrix);
  std::vector<int> order = factor.order(groups, false);
  std::copy(kept.begin(), kept.end(), order.begin() + first);

  // The factor's last block is the Cholesky factor of the complement.
  const cholmod_factor &lower = factor.factorize(order);
  DenseMatrix block(m, m);
  for (int j = 0; j < m; ++j) {
    const int start = static_cast<const int *>(lower.p)[first + j];
    for (int k = start; k < start + static_cast<const int *>(lower.nz)[first + j]; ++k)
      block(static_cast<const int *>(lower.i)[k] - first, j) =
          static_cast<const double *>(lower.x)[k];
  }
  block = block.times_own_transpose();
  for (int i = 0; i < m; ++i)
    block(i, i) -= shift[i];
  return block;
}

} // namespace faultnet
