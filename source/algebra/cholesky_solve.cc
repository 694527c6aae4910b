#include "algebra/cholesky.h"

#include "algebra/block_kernels.h"
#include "base/profile.h"
#include "base/threads.h"

#include <algorithm>
#include <utility>

namespace faultnet {
namespace {

/// Adds Z Z^T, where most rows and columns of Z are empty.
void add_own_product(const Rows &z, std::size_t n_columns, DenseMatrix &sum) {
  std::vector<int> used_rows;
  for (int i = 0; i < z.size(); ++i)
    if (z.starts[i + 1] > z.starts[i])
      used_rows.push_back(i);
  std::vector<int> numbers(n_columns, -1);
  int n_used = 0;
  for (const int column : z.columns)
    numbers[column] = numbers[column] < 0 ? n_used++ : numbers[column];
  DenseMatrix dense(static_cast<int>(used_rows.size()), n_used);
  for (int i = 0; i < dense.n_rows(); ++i)
    for (int k = z.starts[used_rows[i]]; k < z.starts[used_rows[i] + 1]; ++k)
      dense(i, numbers[z.columns[k]]) = z.values[k];
  dense = dense.times_own_transpose();
  for (int j = 0; j < dense.n_rows(); ++j)
    for (int i = 0; i < dense.n_rows(); ++i)
      sum(used_rows[i], used_rows[j]) += dense(i, j);
}

} // namespace

template <int n, bool skips_zeros>
void Cholesky::forward(int part, double *y) const {
  const std::size_t *starts = pattern->starts.data();
  const int *rows = pattern->rows.data();
  for (std::ptrdiff_t j = pattern->part_starts[part]; j < pattern->part_starts[part + 1]; ++j) {
    if (skips_zeros && std::count(y + j * n, y + (j + 1) * n, 0.) == n)
      continue;
    const double *block = &blocks[starts[j] * n * n];
    std::array<double, n> own{};
    for (int c = 0; c < n; ++c)
      for (int r = c; r < n; ++r)
        own[r] += block[c * n + r] * y[j * n + c];
    std::copy(own.begin(), own.end(), y + j * n);
    for (std::size_t k = starts[j] + 1; k < starts[j + 1]; ++k) {
      block += std::ptrdiff_t{n} * n;
      std::array<double, n> sum{};
      for (int r = 0; r < n; ++r) {
        sum[r] = block[r] * own[0];
        for (int c = 1; c < n; ++c)
          sum[r] += block[c * n + r] * own[c];
      }
      double *target = y + rows[k];
      for (int r = 0; r < n; ++r)
        target[r] -= sum[r];
    }
  }
}

template <int n>
void Cholesky::backward(int part, double *y) const {
  const std::size_t *starts = pattern->starts.data();
  const int *rows = pattern->rows.data();
  for (std::ptrdiff_t j = pattern->part_starts[part + 1]; j-- > pattern->part_starts[part];) {
    std::array<std::array<double, n>, n> sums{};
    // The nearest rows were solved last, so they come last here too.
    for (std::size_t k = starts[j + 1]; --k > starts[j];) {
      const double *block = &blocks[k * n * n];
      const double *source = y + rows[k];
      for (int c = 0; c < n; ++c)
        for (int r = 0; r < n; ++r)
          sums[c][r] += block[c * n + r] * source[r];
    }
    std::array<double, n> rest{};
    for (int c = 0; c < n; ++c) {
      rest[c] = y[j * n + c];
      for (int r = 0; r < n; ++r)
        rest[c] -= sums[c][r];
    }
    const double *inverse = &blocks[starts[j] * n * n];
    for (int c = 0; c < n; ++c) {
      y[j * n + c] = inverse[c * n + c] * rest[c];
      for (int r = c + 1; r < n; ++r)
        y[j * n + c] += inverse[c * n + r] * rest[r];
    }
  }
}

void Cholesky::solve_in_factor_order(Vector &y, const PartVisitor &load,
                                     const PartVisitor &take) const {
  const Timed timed(Activity::linear_solves);
  y.resize(work.size());
  double *all = y.data();
  double *separator = all + pattern->unknowns_of(2).first;
  double *copy = all + pattern->unknowns_of(3).first;
  with_block_size(pattern->size, [&](auto n) {
    load(2, all);
    std::fill(copy, all + y.size(), 0.);
    run_in_parallel(2, [&, all](int half) {
      load(half, all);
      forward<n, false>(half, all);
    });
    std::transform(separator, copy, copy, separator, std::plus<>());
    forward<n, false>(2, all);
    backward<n>(2, all);
    std::copy(separator, copy, copy);
    run_in_parallel(2, [&, all](int half) {
      backward<n>(half, all);
      take(half, all);
    });
    take(2, all);
  });
}

void Cholesky::solve(double *x) const {
  const std::vector<int> &order = pattern->order;
  solve_in_factor_order(
      work,
      [&](int part, double *y) {
        for (auto [i, end] = pattern->unknowns_of(part); i < end; ++i)
          y[i] = x[order[i]];
      },
      [&](int part, const double *y) {
        for (auto [i, end] = pattern->unknowns_of(part); i < end; ++i)
          x[order[i]] = y[i];
      });
}

void Cholesky::take_row(int part, Rows &rows) const {
  for (auto [i, end] = pattern->unknowns_of(part); i < end; ++i)
    if (work[i] != 0)
      rows.add(i, std::exchange(work[i], 0));
  rows.end_row();
}

// With Z = B L^-T this is Z Z^T, to which each part adds its own columns.
DenseMatrix Cholesky::inverse_between(const Rows &b) const {
  const auto eliminate = [&](int part, int j, Rows &z) {
    const auto [first, end] = pattern->unknowns_of(part);
    bool is_reached = part == 2;
    for (int k = b.starts[j]; k < b.starts[j + 1]; ++k)
      if (const std::size_t i = pattern->place_of(b.columns[k]); i >= first && i < end) {
        work[i] += b.values[k];
        is_reached = true;
      }
    if (!is_reached)
      return z.end_row();
    with_block_size(pattern->size, [&](auto n) { forward<n, true>(part, work.data()); });
    take_row(part, z);
  };
  std::fill(work.begin(), work.end(), 0.);
  std::array<Rows, 3> z;
  std::array<Rows, 2> for_separator;
  run_in_parallel(2, [&](int half) {
    Rows own;
    Rows rest;
    for (int j = 0; j < b.size(); ++j) {
      eliminate(half, j, own);
      take_row(2 + half, rest);
    }
    z[half] = std::move(own);
    for_separator[half] = std::move(rest);
  });
  const auto shift = static_cast<int>(pattern->unknowns_of(2).size());
  for (int j = 0; j < b.size(); ++j) {
    for (const int half : {0, 1})
      for (int k = for_separator[half].starts[j]; k < for_separator[half].starts[j + 1]; ++k)
        work[for_separator[half].columns[k] - half * shift] += for_separator[half].values[k];
    eliminate(2, j, z[2]);
  }
  DenseMatrix sum(b.size(), b.size());
  for (const Rows &part : z)
    add_own_product(part, work.size(), sum);
  return sum;
}

} // namespace faultnet
