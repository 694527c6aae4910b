#include "algebra/cholesky.h"

#include "algebra/cholesky_sweeps.h"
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

void Cholesky::sweep_forward(const CholeskyPattern::Columns &columns, Vector &y,
                             const PartVisitor &load) const {
  const Timed timed(Activity::linear_solves);
  y.resize(work.size());
  double *all = y.data();
  double *separator = all + pattern->unknowns_of(2).first;
  double *copy = all + pattern->unknowns_of(3).first;
  load(2, all);
  std::fill(copy, all + y.size(), 0.);
  run_in_parallel(2, [&, all](int half) {
    load(half, all);
    eliminate(*pattern, blocks, columns[half], all);
  });
  std::transform(separator, copy, copy, separator, std::plus<>());
  eliminate(*pattern, blocks, columns[2], all);
}

void Cholesky::sweep_backward(const CholeskyPattern::Columns &columns, Vector &y,
                              const PartVisitor &add, const PartVisitor &take) const {
  const Timed timed(Activity::linear_solves);
  double *all = y.data();
  double *copy = all + pattern->unknowns_of(3).first;
  add(2, all);
  substitute(*pattern, blocks, columns[2], all);
  std::copy(all + pattern->unknowns_of(2).first, copy, copy);
  run_in_parallel(2, [&, all](int half) {
    add(half, all);
    substitute(*pattern, blocks, columns[half], all);
    take(half, all);
  });
  take(2, all);
}

void Cholesky::solve(double *x) const {
  const std::vector<int> &order = pattern->order;
  sweep_forward(pattern->all_columns, work, [&](int part, double *y) {
    for (auto [i, end] = pattern->unknowns_of(part); i < end; ++i)
      y[i] = x[order[i]];
  });
  sweep_backward(
      pattern->all_columns, work, [](int /*part*/, double * /*y*/) {},
      [&](int part, const double *y) {
        for (auto [i, end] = pattern->unknowns_of(part); i < end; ++i)
          x[order[i]] = y[i];
      });
}

void Cholesky::take_row(const std::vector<Span> &columns, Rows &rows) const {
  for (const auto &[first, end] : columns)
    for (std::size_t i = first * pattern->size; i < end * pattern->size; ++i)
      if (work[i] != 0)
        rows.add(static_cast<int>(i), std::exchange(work[i], 0));
  rows.end_row();
}

// With Z = B L^-T this is Z Z^T, to which each part adds its own columns.
DenseMatrix Cholesky::inverse_between(const Rows &b) const {
  const CholeskyPattern::Columns reach = pattern->reach_of(b.columns);
  const auto sweep_row = [&](int part, int j, Rows &z) {
    const auto [first, end] = pattern->unknowns_of(part);
    bool is_reached = part == 2;
    for (int k = b.starts[j]; k < b.starts[j + 1]; ++k)
      if (const std::size_t i = pattern->place_of(b.columns[k]); i >= first && i < end) {
        work[i] += b.values[k];
        is_reached = true;
      }
    if (!is_reached)
      return z.end_row();
    eliminate_sparse(*pattern, blocks, reach[part], work.data());
    take_row(reach[part], z);
  };
  std::fill(work.begin(), work.end(), 0.);
  std::array<Rows, 3> z;
  std::array<Rows, 2> for_separator;
  run_in_parallel(2, [&](int half) {
    Rows own;
    Rows rest;
    const std::vector<Span> separator = {pattern->columns_of(2 + half)};
    for (int j = 0; j < b.size(); ++j) {
      sweep_row(half, j, own);
      take_row(separator, rest);
    }
    z[half] = std::move(own);
    for_separator[half] = std::move(rest);
  });
  const auto shift = static_cast<int>(pattern->unknowns_of(2).size());
  for (int j = 0; j < b.size(); ++j) {
    for (const int half : {0, 1})
      for (int k = for_separator[half].starts[j]; k < for_separator[half].starts[j + 1]; ++k)
        work[for_separator[half].columns[k] - half * shift] += for_separator[half].values[k];
    sweep_row(2, j, z[2]);
  }
  DenseMatrix sum(b.size(), b.size());
  for (const Rows &part : z)
    add_own_product(part, work.size(), sum);
  return sum;
}

} // namespace faultnet
