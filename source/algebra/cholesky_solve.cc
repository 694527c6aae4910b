#include "algebra/cholesky.h"

#include "algebra/block_kernels.h"

#include "base/profile.h"
#include "base/threads.h"

#include <algorithm>

namespace faultnet {
template <int n, bool skips_zeros>
void Cholesky::forward(int part, double *y) const {
  for (std::ptrdiff_t j = part_starts[part]; j < part_starts[part + 1]; ++j) {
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
  for (std::ptrdiff_t j = part_starts[part + 1]; j-- > part_starts[part];) {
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

void Cholesky::join_halves(double *y) const {
  const std::size_t n_shared = work.size() - order.size();
  for (std::size_t i = order.size(); i < work.size(); ++i) {
    y[i - n_shared] += y[i];
    y[i] = 0;
  }
}

void Cholesky::solve(double *x) const {
  const Timed timed(Activity::linear_solves);
  double *y = work.data();
  const auto places = [&](int part) {
    return std::pair(part_starts[part] * size, part_starts[part + 1] * size);
  };
  const auto load = [&](int part) {
    for (auto [i, end] = places(part); i < end; ++i)
      y[i] = x[order[i]];
  };
  const auto store = [&](int part) {
    for (auto [i, end] = places(part); i < end; ++i)
      x[order[i]] = y[i];
  };
  with_block_size(size, [&](auto n) {
    load(2);
    std::fill(y + order.size(), y + work.size(), 0.);
    run_in_parallel(2, [&](int half) {
      load(half);
      forward<n, false>(half, y);
    });
    join_halves(y);
    forward<n, false>(2, y);
    backward<n>(2, y);
    std::copy(y + places(2).first, y + order.size(), y + order.size());
    store(2);
    run_in_parallel(2, [&](int half) {
      backward<n>(half, y);
      store(half);
    });
  });
}

// With Z = L^-1 B^T this is Z^T Z. A column of Z is sparse, and most rows of Z are zero.
DenseMatrix Cholesky::inverse_between(const Rows &b) const {
  std::vector<int> numbers(order.size(), -1);
  int n_used = 0;
  Rows z;
  std::fill(work.begin(), work.end(), 0.);
  for (int j = 0; j < b.size(); ++j) {
    for (int k = b.starts[j]; k < b.starts[j + 1]; ++k)
      work[places[b.columns[k] / size] * size + b.columns[k] % size] += b.values[k];
    with_block_size(size, [&](auto n) {
      forward<n, true>(0, work.data());
      forward<n, true>(1, work.data());
      join_halves(work.data());
      forward<n, true>(2, work.data());
    });
    for (std::size_t i = 0; i < order.size(); ++i)
      if (work[i] != 0) {
        numbers[i] = numbers[i] < 0 ? n_used++ : numbers[i];
        z.add(numbers[i], work[i]);
        work[i] = 0;
      }
    z.end_row();
  }
  DenseMatrix transposed(b.size(), n_used);
  for (int j = 0; j < z.size(); ++j)
    for (int k = z.starts[j]; k < z.starts[j + 1]; ++k)
      transposed(j, z.columns[k]) = z.values[k];
  return transposed.times_own_transpose();
}

} // namespace faultnet
