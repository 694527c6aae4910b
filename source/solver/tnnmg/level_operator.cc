#include "solver/tnnmg/level_operator.h"

#include "solver/node_blocks.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

LevelOperator::LevelOperator(std::vector<Matrix> matrices)
    : parts(std::move(matrices)), bounds(layout().n_owned()), mask(bounds.size(), 1),
      hessian(bounds.size()), coupling(bounds.size()), remote(bounds.size()) {
  for (const Matrix &part : parts) {
    n_padded = std::max(n_padded, part.n_local_columns());
    const Vector diagonal = part.diagonal();
    const Vector sums = part.remote_row_sums();
    for (std::size_t i = 0; i < bounds.size(); ++i) {
      remote[i] += sums[i];
      bounds[i] += diagonal[i] + sums[i];
    }
  }
}

void LevelOperator::apply_parts(const double *x, double *y) const {
  std::fill_n(y, bounds.size(), 0.);
  for (const Matrix &part : parts)
    part.apply_add(1, x, y);
}

const double *LevelOperator::local_right_side(const double *b, const double *x) const {
  if (layout().communicator().size() == 1)
    return b;
  right_side.assign(b, b + bounds.size());
  for (const Matrix &part : parts)
    part.subtract_remote(x, right_side.data());
  return right_side.data();
}

double LevelOperator::hessian_row(int i, const double *x) const {
  return hessian[i] * x[i] + (coupling[i] != 0 ? coupling[i] * x[NodeBlocks::partner(i)] : 0);
}

void LevelOperator::apply(const double *x, double *y) const {
  apply_parts(x, y);
  for (int i = 0; i < layout().n_owned(); ++i)
    y[i] = mask[i] * (y[i] + hessian_row(i, x));
}

void LevelOperator::sweep(const double *b, double *x, bool is_forward) const {
  b = local_right_side(b, x);
  const int n = layout().n_owned();
  for (int k = 0; k < n; ++k)
    if (const int i = is_forward ? k : n - 1 - k; mask[i] != 0)
      x[i] += (b[i] - hessian_row(i, x) - local_row(i, x)) * (1 / (bounds[i] + hessian[i]));
}

double LevelOperator::block_bound(int first, int n) const {
  double bound = 0;
  for (int i = first; i < first + n; ++i) {
    std::array<double, 3> block_row{};
    for (const Matrix &part : parts)
      for (int k = part.rows().starts[i]; k < part.rows().starts[i + 1]; ++k)
        if (const int column = part.rows().columns[k] - first; column >= 0 && column < n)
          block_row[column] += part.rows().values[k];
    bound = std::max(bound, remote[i] + std::abs(block_row[0]) + std::abs(block_row[1]) +
                                std::abs(block_row[2]));
  }
  return bound;
}

} // namespace faultnet
