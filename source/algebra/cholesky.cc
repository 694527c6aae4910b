#include "algebra/cholesky.h"

#include "algebra/block_kernels.h"
#include "base/threads.h"

#include <faultnet/base/vector_math.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace faultnet {
namespace {

/// Blocks are column-major.
template <int n>
using Block = std::array<double, std::size_t{n} * n>;

/// target += factor a b^T.
template <int n>
void add_product(double factor, const double *a, const Block<n> &b, double *target) {
  if constexpr (n == 2) {
    const Pair left = pair_at(a);
    const Pair right = pair_at(a + 2);
    store(pair_at(target) + factor * (left * b[0] + right * b[2]), target);
    return store(pair_at(target + 2) + factor * (left * b[1] + right * b[3]), target + 2);
  }
  Block<n> sum{};
  for (int c = 0; c < n; ++c)
    for (int r = 0; r < n; ++r) {
      sum[c * n + r] = a[r] * b[c];
      for (int k = 1; k < n; ++k)
        sum[c * n + r] += a[k * n + r] * b[k * n + c];
    }
  for (int i = 0; i < n * n; ++i)
    target[i] += factor * sum[i];
}

/// Takes each of a column's blocks, times the transpose of the first, from the target in its row.
template <int n>
FAULTNET_VECTORIZED void subtract_products(const double *blocks, const int *rows,
                                           std::size_t n_blocks, double *const *targets) {
  Block<n> pivot{};
  std::copy_n(blocks, pivot.size(), pivot.begin());
  for (std::size_t k = 0; k < n_blocks; ++k)
    add_product<n>(-1, blocks + k * pivot.size(), pivot, targets[rows[k]]);
}

/// The inverse of a block's Cholesky factor. NaN if the block is not positive definite.
template <int n>
Block<n> inverse_factor(const double *block) {
  Block<n> lower{};
  Block<n> inverse{};
  for (int c = 0; c < n; ++c)
    for (int r = c; r < n; ++r) {
      double rest = block[c * n + r];
      for (int k = 0; k < c; ++k)
        rest -= lower[k * n + r] * lower[k * n + c];
      lower[c * n + r] = r > c      ? rest / lower[c * n + c]
                         : rest > 0 ? std::sqrt(rest)
                                    : std::nan("");
    }
  for (int c = 0; c < n; ++c)
    for (int r = c; r < n; ++r) {
      double rest = r == c ? 1 : 0;
      for (int k = c; k < r; ++k)
        rest -= lower[k * n + r] * inverse[c * n + k];
      inverse[c * n + r] = rest / lower[r * n + r];
    }
  return inverse;
}

} // namespace

/// For each block row, a linked list of the finished columns whose next block is in that row.
struct Cholesky::Waiting {
  std::vector<int> heads, links;
  std::vector<std::size_t> next_blocks;
};

Cholesky::Cholesky(std::shared_ptr<const CholeskyPattern> pattern, const RowWriter &append_row)
    : pattern(std::move(pattern)) {
  const CholeskyPattern &at = *this->pattern;
  const std::size_t area = static_cast<std::size_t>(at.size) * at.size;
  work.resize(at.unknowns_of(3).end);
  blocks.resize(at.rows.size() * area);
  Waiting waiting{std::vector<int>(work.size(), -1), at.places, at.starts};
  with_block_size(at.size, [&](auto n) {
    run_in_parallel(2, [&](int half) { factorize<n>(half, append_row, waiting); });
    factorize<n>(2, append_row, waiting);
  });
  // A NaN spreads to the last column of its tree.
  for (int j = 0; j < at.part_starts[3]; ++j)
    if (at.starts[j + 1] == at.starts[j] + 1 && std::isnan(blocks[at.starts[j + 1] * area - 1]))
      throw NotPositiveDefinite();
}

Cholesky::Cholesky(const Rows &matrix, unsigned block_size)
    : Cholesky(std::make_shared<CholeskyPattern>(
                   CholeskyPattern::graph_of(matrix, static_cast<int>(block_size)), block_size),
               [&](int i, Rows &row) { row.append(matrix, i); }) {}

// Left-looking: each column gathers the updates of the earlier ones that reach its row.
template <int n>
void Cholesky::factorize(int part, const RowWriter &append_row, Waiting &waiting) {
  constexpr std::size_t area = std::size_t{n} * n;
  const std::vector<std::size_t> &starts = pattern->starts;
  const std::vector<int> &rows = pattern->rows;
  const auto separator = static_cast<int>(pattern->unknowns_of(2).first);
  const auto shift = static_cast<int>(pattern->unknowns_of(2).size());
  std::vector<double *> targets(work.size());
  Rows source;
  const auto enlist = [&](int column, std::size_t k) {
    waiting.next_blocks[column] = k;
    if (k < starts[column + 1])
      waiting.links[column] = std::exchange(waiting.heads[rows[k]], column);
  };
  for (int j = pattern->part_starts[part]; j < pattern->part_starts[part + 1]; ++j) {
    for (std::size_t k = starts[j]; k < starts[j + 1]; ++k) {
      const int row = rows[k] >= separator + shift ? rows[k] - shift : rows[k];
      targets[row] = targets[row >= separator ? row + shift : row] = &blocks[k * area];
    }
    for (int c = 0; c < n; ++c) {
      source.clear();
      append_row(pattern->order[j * n + c], source);
      for (std::size_t k = 0; k < source.columns.size(); ++k)
        if (const int row = pattern->places[source.columns[k] / n] * n; row >= j * n)
          targets[row][c * n + source.columns[k] % n] += source.values[k];
    }

    for (int copy = 0; copy < (part == 2 ? 2 : 1); ++copy)
      for (int column = waiting.heads[j * n + copy * shift]; column >= 0;) {
        const std::size_t first = waiting.next_blocks[column];

        subtract_products<n>(&blocks[first * area], &rows[first], starts[column + 1] - first,
                             targets.data());
        enlist(std::exchange(column, waiting.links[column]), first + 1);
      }

    const Block<n> inverse = inverse_factor<n>(&blocks[starts[j] * area]);
    for (std::size_t k = starts[j]; k < starts[j + 1]; ++k) {
      Block<n> scaled{};
      add_product<n>(1, &blocks[k * area], inverse, scaled.data());
      std::copy_n(k == starts[j] ? inverse.data() : scaled.data(), area, &blocks[k * area]);
    }
    enlist(j, starts[j] + 1);
  }
}

} // namespace faultnet
