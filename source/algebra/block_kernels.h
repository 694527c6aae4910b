#pragma once

#include "algebra/matrix.h"
#include "base/pair.h"

#include <array>

namespace faultnet {

/// Calls work(n) with a block size of 1, 2 or 3 as a compile-time constant.
template <typename Work>
void with_block_size(int n, const Work &work) {
  if (n == 1)
    work(std::integral_constant<int, 1>());
  else if (n == 2)
    work(std::integral_constant<int, 2>());
  else
    work(std::integral_constant<int, 3>());
}

/// Adds the n rows from `first` on, times x, to `sums`. They must consist of full blocks, so that
/// one column index serves n * n entries.
template <int n>
inline void add_block_row(const LocalRows &rows, int first, const double *x,
                          std::array<double, n> &sums) {
  const int start = rows.starts[first];
  const std::ptrdiff_t length = rows.starts[first + 1] - start;
  const double *values = rows.values + start;
  const int *columns = rows.columns + start;
  if constexpr (n == 1) {
    sums[0] += rows.dot(first, x);
  } else {
    std::array<double, n> thirds{};
    std::array<Pair, n> pairs{};
    for (std::ptrdiff_t k = 0; k < length; k += n) {
      const double *source = x + columns[k];
      // Three short rows at a time look random to the hardware, so those to come are asked for.
      if constexpr (n == 3) {
        const std::ptrdiff_t ahead = length * n * 3;
        __builtin_prefetch(values + ahead + n * k);
        __builtin_prefetch(values + ahead + n * k + 4);
        __builtin_prefetch(columns + ahead + k);
      }
      for (int r = 0; r < n; ++r) {
        pairs[r] += pair_at(values + r * length + k) * pair_at(source);
        if constexpr (n == 3)
          thirds[r] += values[r * length + k + 2] * source[2];
      }
    }
    for (int r = 0; r < n; ++r)
      sums[r] += pairs[r][0] + pairs[r][1] + thirds[r];
  }
}

/// The same for blocks that are multiples of the identity, of which only the first row is read.
template <int n>
inline void add_scalar_block_row(const LocalRows &rows, int first, const double *x,
                                 std::array<double, n> &sums) {
  const int end = rows.starts[first + 1];
  if constexpr (n == 2) {
    Pair sum = pair_at(sums.data());
    for (std::ptrdiff_t k = rows.starts[first]; k < end; ++k)
      sum += rows.values[k] * pair_at(x + rows.columns[k]);
    store(sum, sums.data());
  } else {
    for (int k = rows.starts[first]; k < end; ++k)
      for (int r = 0; r < n; ++r)
        sums[r] += rows.values[k] * x[rows.columns[k] + r];
  }
}

} // namespace faultnet
