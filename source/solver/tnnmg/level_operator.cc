#include "solver/tnnmg/level_operator.h"

#include "algebra/block_kernels.h"
#include "solver/node_blocks.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

LevelOperator::LevelOperator(std::vector<Matrix> matrices, int block_size)
    : mask(matrices[0].range().n_owned(), 1), hessian(mask.size()), coupling(mask.size()),
      parts(std::move(matrices)), size(block_size), diagonal_blocks(mask.size() * size),
      remote(mask.size()), factors(mask.size()) {
  for (const Matrix &part : parts) {
    n_padded = std::max(n_padded, part.n_local_columns());
    const Vector sums = part.remote_row_sums();
    const LocalRows &rows = part.rows();
    for (int i = 0; i < layout().n_owned(); ++i) {
      remote[i] += sums[i];
      const int *end = rows.columns + rows.starts[i + 1];
      const int *first =
          std::lower_bound<const int *>(rows.columns + rows.starts[i], end, i / size * size);
      for (int c = 0; c < size && first != end && *first == i / size * size; ++c)
        diagonal_blocks[i * size + c] += rows.values[first - rows.columns + c];
    }
  }
  // The energy falls if the diagonal and twice this shift outweigh the other ranks' entries. Half
  // of the diagonal is kept as a margin.
  for (std::size_t i = 0; i < mask.size(); ++i)
    remote[i] = std::max(remote[i] - diagonal_blocks[i * size + i % size] / 2, 0.) / 2;
  update();
}

void LevelOperator::update() {
  for (std::size_t i = 0; i < mask.size(); ++i)
    factors[i] =
        mask[i] != 0 ? 1 / (diagonal_blocks[i * size + i % size] + remote[i] + hessian[i]) : 0;
}

const double *LevelOperator::local_right_side(const double *b, const double *x) const {
  if (layout().communicator().size() == 1)
    return b;
  right_side.assign(b, b + mask.size());
  for (const Matrix &part : parts)
    part.subtract_remote(x, right_side.data());
  return right_side.data();
}

double LevelOperator::hessian_row(int i, const double *x) const {
  return hessian[i] * x[i] + (coupling[i] != 0 ? coupling[i] * x[NodeBlocks::partner(i)] : 0);
}

void LevelOperator::apply(const double *x, double *y) const {
  std::fill_n(y, mask.size(), 0.);
  for (const Matrix &part : parts)
    part.apply_add(1, x, y);
  for (int i = 0; i < layout().n_owned(); ++i)
    y[i] = mask[i] * (y[i] + hessian_row(i, x));
}

template <int n>
void LevelOperator::sweep_blocks(const double *b, double *x, bool is_forward) const {
  const int n_rows = layout().n_owned();
  for (int done = 0; done < n_rows; done += n) {
    const int first = is_forward ? done : n_rows - n - done;
    std::array<double, n> sums{};
    for (const Matrix &part : parts)
      add_block_row<n>(part.rows(), first, x, sums);
    for (int k = 0; k < n; ++k) {
      const int r = is_forward ? k : n - 1 - k;
      const int i = first + r;
      const double change =
          (b[i] - (n == 3 ? hessian_row(i, x) : hessian[i] * x[i]) - sums[r]) * factors[i];
      x[i] += change;
      for (int other = 0; other < n; ++other)
        sums[other] += diagonal_blocks[i * n + other] * change;
    }
  }
}

void LevelOperator::sweep(const double *b, double *x, bool is_forward) const {

  with_block_size(size, [&](auto n) { sweep_blocks<n>(b, x, is_forward); });
}

double LevelOperator::block_bound(int first) const {
  double bound = 0;
  for (int i = first; i < first + size; ++i) {
    double sum = remote[i];
    for (int c = 0; c < size; ++c)
      sum += std::abs(diagonal_blocks[i * size + c]);
    bound = std::max(bound, sum);
  }
  return bound;
}

} // namespace faultnet
