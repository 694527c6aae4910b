#include "algebra/cholesky.h"

#include "algebra/block_kernels.h"
#include "algebra/cholmod_factor.h"
#include "base/threads.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace faultnet {
namespace {

Rows node_graph(const Rows &matrix, int n) {
  Rows graph;
  with_block_size(n, [&](auto size) {
    std::vector<int> last_row(matrix.size() / size, -1);
    for (int first = 0; first < matrix.size(); first += size) {
      for (int k = matrix.starts[first]; k < matrix.starts[first + size]; ++k)
        if (const int column = matrix.columns[k] / size; last_row[column] != first) {
          last_row[column] = first;
          graph.columns.push_back(column);
        }
      graph.end_row();
    }
  });
  return graph;
}

/// Blocks are column-major.
template <int n>
using Block = std::array<double, std::size_t{n} * n>;

/// target += factor a b^T.
template <int n>
void add_product(double factor, const double *a, const Block<n> &b, double *target) {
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

Cholesky::Cholesky(const Rows &matrix, unsigned block_size) : size(static_cast<int>(block_size)) {
  const Rows graph = node_graph(matrix, size);
  CholmodFactor of_graph(graph);
  const std::vector<int> parts =
      graph.size() > 1500 ? of_graph.bisect() : std::vector<int>(graph.size());
  places.resize(graph.size());
  for (const int node : of_graph.order(parts, size == 3)) {
    places[node] = part_starts[3];
    for (int c = 0; c < size; ++c)
      order.push_back(node * size + c);
    for (int later = parts[node] + 1; later < 4; ++later)
      ++part_starts[later];
  }
  work.resize(static_cast<std::size_t>(2 * part_starts[3] - part_starts[2]) * size);
  find_pattern(graph);

  blocks.resize(rows.size() * size * size);
  Waiting waiting{std::vector<int>(work.size(), -1), places, starts};
  with_block_size(size, [&](auto n) {
    run_in_parallel(2, [&](int half) { factorize<n>(half, matrix, waiting); });
    factorize<n>(2, matrix, waiting);
  });
  for (int j = 1; j <= part_starts[3]; ++j)
    if (std::isnan(blocks[(starts[j - 1] + 1) * size * size - 1]))
      throw NotPositiveDefinite();
}

// A column has the rows of the matrix and those of its children in the elimination tree.
void Cholesky::find_pattern(const Rows &graph) {
  const int n = graph.size();
  std::vector<int> marks(n, -1);
  std::vector<int> first_child(n, -1);
  std::vector<int> next_child(n, -1);
  for (int j = 0; j < n; ++j) {
    const auto add = [&](int i) {
      if (i >= j && marks[i] != j) {
        marks[i] = j;
        rows.push_back(i);
      }
    };
    add(j);
    for (int child = first_child[j]; child >= 0; child = next_child[child])
      for (std::size_t k = starts[child] + 2; k < starts[child + 1]; ++k)
        add(rows[k]);
    const int node = order[static_cast<std::size_t>(j) * size] / size;
    for (int k = graph.starts[node]; k < graph.starts[node + 1]; ++k)
      add(places[graph.columns[k]]);
    std::sort(rows.data() + starts[j], rows.data() + rows.size());
    starts.push_back(rows.size());
    if (starts[j + 1] > starts[j] + 1)
      next_child[j] = std::exchange(first_child[rows[starts[j] + 1]], j);
  }
  for (std::size_t k = starts[part_starts[1]]; k < starts[part_starts[2]]; ++k)
    rows[k] += rows[k] >= part_starts[2] ? n - part_starts[2] : 0;
  for (int &row : rows)
    row *= size;
}

// Left-looking: each column gathers the updates of the earlier ones that reach its row.
template <int n>
void Cholesky::factorize(int part, const Rows &matrix, Waiting &waiting) {
  constexpr std::size_t area = std::size_t{n} * n;
  const int separator = part_starts[2] * n;
  const auto shift = static_cast<int>(work.size() - order.size());
  std::vector<double *> targets(work.size());
  const auto enlist = [&](int column, std::size_t k) {
    waiting.next_blocks[column] = k;
    if (k < starts[column + 1])
      waiting.links[column] = std::exchange(waiting.heads[rows[k]], column);
  };
  for (int j = part_starts[part]; j < part_starts[part + 1]; ++j) {
    for (std::size_t k = starts[j]; k < starts[j + 1]; ++k) {
      const int row = rows[k] >= separator + shift ? rows[k] - shift : rows[k];
      targets[row] = targets[row >= separator ? row + shift : row] = &blocks[k * area];
    }
    for (int c = 0; c < n; ++c)
      for (int source = order[j * n + c], k = matrix.starts[source]; k < matrix.starts[source + 1];
           ++k)
        if (const int row = places[matrix.columns[k] / n] * n; row >= j * n)
          targets[row][c * n + matrix.columns[k] % n] += matrix.values[k];

    for (int copy = 0; copy < (part == 2 ? 2 : 1); ++copy)
      for (int column = waiting.heads[j * n + copy * shift]; column >= 0;) {
        const std::size_t first = waiting.next_blocks[column];
        Block<n> pivot{};
        std::copy_n(&blocks[first * area], area, pivot.begin());
        for (std::size_t k = first; k < starts[column + 1]; ++k)
          add_product<n>(-1, &blocks[k * area], pivot, targets[rows[k]]);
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
