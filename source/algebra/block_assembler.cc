#include "algebra/block_assembler.h"

#include <algorithm>

namespace faultnet {

BlockAssembler::BlockAssembler(const Layout &nodes, unsigned n_components, bool is_scalar)
    : nodes(nodes), n_components(static_cast<int>(n_components)), is_scalar(is_scalar),
      block_size(is_scalar ? 1 : n_components * n_components), rows(nodes.n_owned()) {}

void BlockAssembler::add_owned(int row, int column, const double *block) {
  Row &target = rows[row - nodes.first()];
  const auto place = std::lower_bound(target.columns.begin(), target.columns.end(), column);
  const std::ptrdiff_t start = (place - target.columns.begin()) * block_size;
  if (place == target.columns.end() || *place != column) {
    target.columns.insert(place, column);
    target.blocks.insert(target.blocks.begin() + start, block_size, 0.);
  }
  for (std::ptrdiff_t k = 0; k < block_size; ++k)
    target.blocks[start + k] += block[k];
}

void BlockAssembler::add(int row, int column, const double *block) {
  if (nodes.owns(row))
    add_owned(row, column, block);
  else
    std::copy_n(block, block_size, remote.emplace_back(Remote{row, column, {}}).block.begin());
}

void BlockAssembler::add(const std::vector<int> &cell_nodes, const std::vector<double> &blocks) {
  const double *block = blocks.data();
  for (const int row : cell_nodes)
    for (const int column : cell_nodes) {
      add(row, column, block);
      block += block_size;
    }
}

void BlockAssembler::reserve(int row, std::size_t n_blocks) {
  if (nodes.owns(row)) {
    rows[row - nodes.first()].columns.reserve(n_blocks);
    rows[row - nodes.first()].blocks.reserve(n_blocks * block_size);
  }
}

Matrix BlockAssembler::finish(const Layout &dofs) {
  for (const Remote &item : nodes.deliver(remote))
    add_owned(item.index, item.column, item.block.data());
  std::size_t n_entries = 0;
  for (const Row &row : rows)
    n_entries += row.blocks.size() * (is_scalar ? n_components : 1);
  const auto write_row = [&](int dof, Rows &result) {
    const Row &row = rows[dof / n_components];
    const int c = dof % n_components;
    for (std::size_t k = 0; k < row.columns.size(); ++k)
      if (is_scalar)
        result.add(row.columns[k] * n_components + c, row.blocks[k]);
      else
        for (int d = 0; d < n_components; ++d)
          result.add(row.columns[k] * n_components + d,
                     row.blocks[(k * n_components + c) * n_components + d]);
  };
  Matrix matrix(dofs, dofs, write_row, n_entries);
  rows = {};
  return matrix.assume_blocks(n_components, is_scalar);
}

} // namespace faultnet
