#include "algebra/cholesky.h"

#include <algorithm>
#include <cholmod.h>
#include <utility>

namespace faultnet {

struct Cholesky::Factor {
  explicit Factor(const Rows &rows) {
    cholmod_start(&common);
    common.print = 0;
    common.final_ll = 1;
    // A symmetric matrix's rows are its columns.
    matrix.nrow = matrix.ncol = rows.size();
    matrix.nzmax = rows.columns.size();
    matrix.p = const_cast<int *>(rows.starts.data());
    matrix.i = const_cast<int *>(rows.columns.data());
    matrix.x = const_cast<double *>(rows.values.data());
    matrix.stype = 1;
    matrix.itype = CHOLMOD_INT;
    matrix.xtype = CHOLMOD_REAL;
    matrix.dtype = CHOLMOD_DOUBLE;
    matrix.packed = 1;
  }

  Factor(const Factor &) = delete;
  Factor &operator=(const Factor &) = delete;

  ~Factor() {
    for (cholmod_dense **dense : {&solution, &work, &more_work})
      cholmod_free_dense(dense, &common);
    cholmod_free_factor(&lower, &common);
    cholmod_finish(&common);
  }

  void factorize(int *order) {
    lower = cholmod_analyze_p(&matrix, order, nullptr, 0, &common);
    if (lower != nullptr)
      cholmod_factorize(&matrix, lower, &common);
    if (common.status == CHOLMOD_NOT_POSDEF)
      throw NotPositiveDefinite();
    if (common.status < CHOLMOD_OK)
      throw std::bad_alloc();
  }

  cholmod_common common{};
  cholmod_sparse matrix{};
  cholmod_factor *lower = nullptr;
  cholmod_dense *solution = nullptr;
  cholmod_dense *work = nullptr;
  cholmod_dense *more_work = nullptr;
};

Cholesky::Cholesky(const Rows &matrix) : factor(std::make_unique<Factor>(matrix)) {
  // Supernodes pay for a single right-hand side only when they are large.
  factor->common.supernodal_switch = 150;
  factor->factorize(nullptr);
}

Cholesky::~Cholesky() = default;

void Cholesky::solve(double *x) const {
  cholmod_dense right{};
  right.nrow = right.nzmax = right.d = factor->lower->n;
  right.ncol = 1;
  right.x = x;
  right.xtype = CHOLMOD_REAL;
  right.dtype = CHOLMOD_DOUBLE;
  if (cholmod_solve2(CHOLMOD_A, factor->lower, &right, nullptr, &factor->solution, nullptr,
                     &factor->work, &factor->more_work, &factor->common) == 0)
    throw std::bad_alloc();
  std::copy_n(static_cast<const double *>(factor->solution->x), right.nrow, x);
}

std::size_t Cholesky::memory() const {
  return factor->common.memory_inuse;
}

DenseMatrix Cholesky::inverse_between(const Rows &b) const {
  DenseMatrix result(b.size(), b.size());
  Vector x;
  for (int j = 0; j < b.size(); ++j) {
    x.assign(factor->lower->n, 0);
    for (int k = b.starts[j]; k < b.starts[j + 1]; ++k)
      x[b.columns[k]] += b.values[k];
    solve(x.data());
    for (int i = j; i < b.size(); ++i)
      for (int k = b.starts[i]; k < b.starts[i + 1]; ++k)
        result(i, j) += b.values[k] * x[b.columns[k]];
  }
  return result;
}

DenseMatrix Cholesky::schur_complement(Rows matrix, const std::vector<int> &kept) {
  const int n = matrix.size();
  const int m = static_cast<int>(kept.size());
  DenseMatrix block(m, m);
  if (m == 0)
    return block;

  // Doubling the kept diagonal makes the complement definite.
  Vector shift(m);
  for (int i = 0; i < m; ++i)
    for (int k = matrix.starts[kept[i]]; k < matrix.starts[kept[i] + 1]; ++k)
      if (matrix.columns[k] == kept[i])
        shift[i] = std::exchange(matrix.values[k], 2 * matrix.values[k]);

  Factor factor(matrix);
  std::vector<int> group(n, 0);
  for (const int i : kept)
    group[i] = m < n ? 1 : 0;
  std::vector<int> order(n);
  if (cholmod_camd(&factor.matrix, nullptr, 0, group.data(), order.data(), &factor.common) == 0)
    throw std::bad_alloc();
  std::copy(kept.begin(), kept.end(), order.end() - m);
  factor.common.nmethods = 1;
  factor.common.method[0].ordering = CHOLMOD_GIVEN;
  factor.common.postorder = 0;
  factor.common.supernodal = CHOLMOD_SUPERNODAL;
  factor.factorize(order.data());

  // The factor's last block is the Cholesky factor of the Schur complement.
  const cholmod_factor &lower = *factor.lower;
  const auto *first_column = static_cast<const int *>(lower.super);
  const auto *row_starts = static_cast<const int *>(lower.pi);
  const auto *value_starts = static_cast<const int *>(lower.px);
  for (std::size_t s = 0; s < lower.nsuper; ++s) {
    const int *rows = static_cast<const int *>(lower.s) + row_starts[s];
    const std::ptrdiff_t height = row_starts[s + 1] - row_starts[s];
    for (int j = std::max(first_column[s], n - m); j < first_column[s + 1]; ++j) {
      const int offset = j - first_column[s];
      const double *values =
          static_cast<const double *>(lower.x) + value_starts[s] + offset * height;
      for (std::ptrdiff_t k = offset; k < height; ++k)
        block(rows[k] - (n - m), j - (n - m)) = values[k];
    }
  }
  block = block.times_own_transpose();
  for (int i = 0; i < m; ++i)
    block(i, i) -= shift[i];
  return block;
}

} // namespace faultnet
