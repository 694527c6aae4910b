#include "algebra/cholesky_sweeps.h"

#include "algebra/block_kernels.h"

#include <faultnet/base/vector_math.h>

#include <algorithm>

namespace faultnet {
namespace {

struct Factor {
  Factor(const CholeskyPattern &pattern, const Vector &blocks)
      : starts(pattern.starts.data()), rows(pattern.rows.data()), blocks(blocks.data()) {}

  const std::size_t *starts;
  const int *rows;
  const double *blocks;
};

template <int n>
void eliminate_column(Factor factor, std::size_t j, double *y) {
  constexpr std::size_t area = std::size_t{n} * n;
  const double *block = factor.blocks + factor.starts[j] * area;
  std::array<double, n> own{};
  for (int c = 0; c < n; ++c)
    for (int r = c; r < n; ++r)
      own[r] += block[c * n + r] * y[j * n + c];
  std::copy(own.begin(), own.end(), y + j * n);
  for (std::size_t k = factor.starts[j] + 1; k < factor.starts[j + 1]; ++k) {
    block += area;
    std::array<double, n> sum{};
    for (int r = 0; r < n; ++r) {
      sum[r] = block[r] * own[0];
      for (int c = 1; c < n; ++c)
        sum[r] += block[c * n + r] * own[c];
    }
    double *target = y + factor.rows[k];
    for (int r = 0; r < n; ++r)
      target[r] -= sum[r];
  }
}

template <int n>
void substitute_column(Factor factor, std::size_t j, double *y) {
  constexpr std::size_t area = std::size_t{n} * n;
  std::array<std::array<double, n>, n> sums{};
  // The nearest rows were solved last, so they come last here too.
  for (std::size_t k = factor.starts[j + 1]; --k > factor.starts[j];) {
    const double *block = factor.blocks + k * area;
    const double *source = y + factor.rows[k];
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
  const double *inverse = factor.blocks + factor.starts[j] * area;
  for (int c = 0; c < n; ++c) {
    y[j * n + c] = inverse[c * n + c] * rest[c];
    for (int r = c + 1; r < n; ++r)
      y[j * n + c] += inverse[c * n + r] * rest[r];
  }
}

// The rest is for blocks of two by two, with which small models in a plane spend a quarter of their
// time.

Pair times(const double *block, Pair x) {
  return pair_at(block) * x[0] + pair_at(block + 2) * x[1];
}

template <bool skips_zeros>
FAULTNET_VECTORIZED void eliminate_pairs(Factor factor, Span columns, double *y) {
  for (std::size_t j = columns.first; j < columns.end; ++j) {
    const Pair given = pair_at(y + 2 * j);
    if (skips_zeros && given[0] == 0 && given[1] == 0)
      continue;
    const Pair own = times(factor.blocks + 4 * factor.starts[j], given);
    store(own, y + 2 * j);
    for (std::size_t k = factor.starts[j] + 1, end = factor.starts[j + 1]; k < end; ++k) {
      double *target = y + factor.rows[k];
      store(pair_at(target) - times(factor.blocks + 4 * k, own), target);
    }
  }
}

FAULTNET_VECTORIZED void substitute_pairs(Factor factor, Span columns, double *y) {
  for (std::size_t j = columns.end; j-- > columns.first;) {
    const std::size_t start = factor.starts[j];
    const auto add = [&](std::size_t k, Quad &sums) {
      add_halves_times(factor.blocks + 4 * k, pair_at(y + factor.rows[k]), sums);
    };
    // With one sum, each block would wait for the one before.
    Quad even{};
    Quad odd{};
    std::size_t k = factor.starts[j + 1] - 1;
    for (; k > start + 1; k -= 2) {
      add(k, even);
      add(k - 1, odd);
    }
    if (k > start)
      add(k, even);
    const Pair rest = pair_at(y + 2 * j) - sums_of_halves(even + odd);
    const double *inverse = factor.blocks + 4 * start;
    store(Pair{inverse[0], 0} * rest[0] + Pair{inverse[1], inverse[3]} * rest[1], y + 2 * j);
  }
}

template <bool skips_zeros>
void eliminate_all(const CholeskyPattern &pattern, const Vector &blocks,
                   const std::vector<Span> &columns, double *y) {
  const Factor factor(pattern, blocks);
  with_block_size(pattern.size, [&](auto n) {
    for (const Span &stretch : columns)
      if constexpr (n == 2)
        eliminate_pairs<skips_zeros>(factor, stretch, y);
      else
        for (auto [j, end] = stretch; j < end; ++j)
          if (!skips_zeros || std::count(y + j * n, y + (j + 1) * n, 0.) < n)
            eliminate_column<n>(factor, j, y);
  });
}

} // namespace

void eliminate(const CholeskyPattern &pattern, const Vector &blocks,
               const std::vector<Span> &columns, double *y) {
  eliminate_all<false>(pattern, blocks, columns, y);
}

void eliminate_sparse(const CholeskyPattern &pattern, const Vector &blocks,
                      const std::vector<Span> &columns, double *y) {
  eliminate_all<true>(pattern, blocks, columns, y);
}

void substitute(const CholeskyPattern &pattern, const Vector &blocks,
                const std::vector<Span> &columns, double *y) {
  const Factor factor(pattern, blocks);
  with_block_size(pattern.size, [&](auto n) {
    for (auto stretch = columns.rbegin(); stretch != columns.rend(); ++stretch)
      if constexpr (n == 2)
        substitute_pairs(factor, *stretch, y);
      else
        for (std::size_t j = stretch->end; j-- > stretch->first;)
          substitute_column<n>(factor, j, y);
  });
}

} // namespace faultnet
