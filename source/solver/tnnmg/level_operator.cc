#include "solver/tnnmg/level_operator.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

LevelOperator::LevelOperator(const Matrix::Terms &terms, int block_size, bool is_single)
    : mask(terms[0].second.range().n_owned(), 1), hessian(mask.size()), coupling(mask.size()),
      is_single(is_single), size(block_size), local(terms, size, is_single),
      remote(Matrix::remote_part_of_sum(terms).assume_blocks(size)), shifts(mask.size()),
      factors(mask.size()) {
  // The energy falls if the diagonal and twice this shift outweigh the other ranks' entries. Half
  // of the diagonal is kept as a margin.
  const LocalRows &rows = remote.rows();
  for (std::size_t i = 0; i < mask.size(); ++i) {
    double sum = 0;
    for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
      sum += std::abs(rows.values[k]);
    shifts[i] = std::max(sum - local.diagonal[i * size + i % size] / 2, 0.) / 2;
  }
  update();
}

void LevelOperator::update() {
  for (std::size_t first = 0; first < mask.size(); first += size)
    for (std::size_t r = 0, i = first; i < first + size; ++r, ++i)
      factors[i] = mask[i] != 0 ? 1 / (local.diagonal[i * size + r] + shifts[i] + hessian[i]) : 0;
}

template <int n>
inline std::array<std::array<double, n>, n> LevelOperator::own_block(int first) const {
  std::array<std::array<double, n>, n> block{};
  for (int r = 0; r < n; ++r) {
    for (int c = 0; c < n; ++c)
      block[r][c] = local.diagonal[(first + r) * n + c];
    block[r][r] += hessian[first + r];
  }
  if constexpr (n == 3) {
    block[0][1] += coupling[first];
    block[1][0] += coupling[first];
  }
  return block;
}

template <int n, bool is_forward>
void LevelOperator::relax(int first, std::array<double, n> &residual,
                          std::array<double, n> &values) const {
  const auto block = own_block<n>(first);
  for (int r = 0; r < n && !is_forward; ++r)
    for (int c = 0; c < n; ++c)
      residual[r] -= block[r][c] * values[c];
  for (int k = 0; k < n; ++k) {
    const int c = is_forward ? k : n - 1 - k;
    const double change = residual[c] * factors[first + c];
    values[c] += change;
    for (int r = 0; r < n; ++r)
      residual[r] -= block[r][c] * change;
  }
}

void LevelOperator::apply(const double *x, double *y) const {
  with_block_size(size, [&](auto n) {
    local.pass<n, true>(x, y, [&](int first, std::array<double, n> sums) {
      const auto block = own_block<n>(first);
      for (int r = 0; r < n; ++r) {
        for (int c = 0; c < n; ++c)
          sums[r] += block[r][c] * x[first + c];
        y[first + r] = sums[r];
        sums[r] = -x[first + r];
      }
      return sums;
    });
  });
  remote.apply_add(1, x, y);
  for (std::size_t i = 0; i < mask.size(); ++i)
    y[i] *= mask[i];
}

void LevelOperator::sweep_from_zero(double *b, double *x) const {
  with_block_size(size, [&](auto n) {
    local.pass<n, true>(x, b, [&](int first, std::array<double, n> residual) {
      std::array<double, n> values{};
      for (int r = 0; r < n; ++r)
        residual[r] = b[first + r] - residual[r];
      relax<n, true>(first, residual, values);
      for (int r = 0; r < n; ++r) {
        b[first + r] = residual[r];
        x[first + r] = values[r];
      }
      return values;
    });
  });
}

void LevelOperator::subtract_remote(const double *x, double *b) const {
  remote.apply_add(-1, x, b);
}

void LevelOperator::sweep_backward(double *b, double *x) const {
  subtract_remote(x, b);
  with_block_size(size, [&](auto n) {
    local.pass<n, false>(x, b, [&](int first, std::array<double, n> residual) {
      std::array<double, n> values{};
      for (int r = 0; r < n; ++r) {
        residual[r] = b[first + r] - residual[r];
        values[r] = x[first + r];
      }
      relax<n, false>(first, residual, values);
      for (int r = 0; r < n; ++r)
        x[first + r] = values[r];
      return values;
    });
  });
}

std::array<double, 3> LevelOperator::earlier_share(int first, const double *x) const {
  std::array<double, 3> share{};
  with_block_size(size, [&](auto n) {
    std::copy_n(local.lower_rows<n>(first / n, x).begin(), n(), share.begin());
  });
  return share;
}

double LevelOperator::block_bound(int first) const {
  double bound = 0;
  for (int i = first; i < first + size; ++i) {
    double sum = shifts[i];
    for (int c = 0; c < size; ++c)
      sum += std::abs(local.diagonal[i * size + c]);
    bound = std::max(bound, sum);
  }
  return bound;
}

} // namespace faultnet
