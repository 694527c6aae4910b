#include "algebra/galerkin.h"

#include "algebra/block_assembler.h"
#include "algebra/block_kernels.h"

#include <unordered_map>

namespace faultnet {
namespace {

/// P's rows for all of A's local columns, with global column numbers. Collective.
Rows rows_for_columns(const Matrix &a, const Matrix &p) {
  const Rows ghost_rows = a.ghost_rows_of(p);
  Rows rows = rows_of(p);
  for (int ghost = 0; ghost < ghost_rows.size(); ++ghost, rows.end_row())
    rows.append(ghost_rows, ghost);
  return rows;
}

/// Row-major.
template <int n>
using Block = std::array<double, std::size_t{n} * n>;

/// A prolongation by nodes, with its coarse nodes numbered as they come.
template <int n>
struct NodalProlongation {
  explicit NodalProlongation(const Rows &rows) {
    std::unordered_map<int, int> numbers;
    blocks.reserve(rows.columns.size() / n);
    for (int first = 0; first < rows.size(); first += n, pattern.end_row())
      for (int r = 0; r < n; ++r)
        for (int k = rows.starts[first + r]; k < rows.starts[first + r + 1]; ++k) {
          const auto [number, is_new] = numbers.try_emplace(rows.columns[k] / n, numbers.size());
          if (is_new)
            coarse_nodes.push_back(number->first);
          block_in_last_row(number->second)[r * n + rows.columns[k] % n] = rows.values[k];
        }
  }

  Block<n> &block_in_last_row(int column) {
    std::vector<int> &columns = pattern.columns;
    const std::size_t k =
        std::find(columns.begin() + pattern.starts.back(), columns.end(), column) - columns.begin();
    if (k == columns.size()) {
      pattern.add(column, static_cast<double>(k));
      blocks.emplace_back();
    }
    return blocks[k];
  }

  /// Its values are places in `blocks`, so that they follow a transposition.
  Rows pattern;
  std::vector<Block<n>> blocks;
  std::vector<int> coarse_nodes;
};

/// One sparse row of blocks, in the making.
template <int n>
class BlockRow {
public:
  explicit BlockRow(std::size_t n_columns) : places(n_columns, -1) {}

  Block<n> &at(int column) {
    if (places[column] < 0) {
      places[column] = static_cast<int>(entries.size());
      entries.emplace_back().first = column;
    }
    return entries[places[column]].second;
  }

  void clear() {
    for (const auto &entry : entries)
      places[entry.first] = -1;
    entries.clear();
  }

  std::vector<std::pair<int, Block<n>>> entries;

private:
  std::vector<int> places;
};

/// Adds weights^T times the block row of a node. Most weights are diagonal.
template <int n>
void add_restricted(const Block<n> &weights, const LocalRows &a, int node, BlockRow<n> &sum) {
  const int start = a.starts[node * n];
  const std::ptrdiff_t length = a.starts[node * n + 1] - start;
  for (std::ptrdiff_t k = start; k < start + length; k += n) {
    Block<n> &target = sum.at(a.columns[k] / n);
    for (int r = 0; r < n; ++r)
      for (int s = 0; s < n; ++s)
        if (const double weight = weights[s * n + r]; weight != 0)
          for (int c = 0; c < n; ++c)
            target[r * n + c] += weight * a.values[k + s * length + c];
  }
}

template <int n>
void add_product(const Block<n> &left, const Block<n> &right, Block<n> &sum) {
  for (int r = 0; r < n; ++r)
    for (int s = 0; s < n; ++s)
      for (int c = 0; c < n; ++c)
        sum[r * n + c] += left[r * n + s] * right[s * n + c];
}

template <int n>
void add_term(const GalerkinTerm &term, const Layout &nodes, Triangles kept,
              BlockAssembler &assembler) {
  const NodalProlongation<n> p(rows_for_columns(term.matrix, term.prolongation));
  const Rows restriction = transpose(p.pattern, static_cast<int>(p.coarse_nodes.size()));
  const int n_owned = term.matrix.range().n_owned() / n;
  BlockRow<n> restricted(p.pattern.size());
  BlockRow<n> product(p.coarse_nodes.size());
  std::vector<std::pair<int, const double *>> order;
  for (int row = 0; row < restriction.size(); ++row) {
    for (int k = restriction.starts[row]; k < restriction.starts[row + 1]; ++k)
      if (restriction.columns[k] < n_owned)
        add_restricted<n>(p.blocks[static_cast<std::size_t>(restriction.values[k])],
                          term.matrix.rows(), restriction.columns[k], restricted);
    const int coarse_node = p.coarse_nodes[row];
    const int skipped_end = kept == Triangles::lower ? nodes.end_of(nodes.owner(coarse_node)) : 0;
    for (const auto &[node, block] : restricted.entries)
      for (int k = p.pattern.starts[node]; k < p.pattern.starts[node + 1]; ++k)
        if (const int other = p.coarse_nodes[p.pattern.columns[k]];
            other <= coarse_node || other >= skipped_end)
          add_product<n>(block, p.blocks[k], product.at(p.pattern.columns[k]));
    order.clear();
    for (const auto &[column, block] : product.entries)
      order.emplace_back(p.coarse_nodes[column], block.data());
    std::sort(order.begin(), order.end());
    assembler.reserve(coarse_node, order.size());
    for (const auto &[other, block] : order)
      assembler.add(coarse_node, other, block);
    restricted.clear();
    product.clear();
  }
}

} // namespace

Matrix galerkin_product(const std::vector<GalerkinTerm> &terms, int block_size, Triangles kept) {
  const Layout &dofs = terms[0].prolongation.domain();
  const Layout nodes(dofs.communicator(), dofs.n_owned() / block_size);
  BlockAssembler assembler(nodes, block_size, false);
  for (const GalerkinTerm &term : terms)
    with_block_size(block_size, [&](auto n) { add_term<n>(term, nodes, kept, assembler); });
  return assembler.finish(dofs);
}

} // namespace faultnet
