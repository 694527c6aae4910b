#include "algebra/cholesky_pattern.h"

#include "algebra/fill_reducing_order.h"
#include "algebra/separator.h"

#include <algorithm>

#include <utility>

namespace faultnet {
namespace {

/// For each node 0 or 1 for its half of the graph, or 2 for the separator.
std::vector<int> bisect(const Rows &graph) {
  // Smaller factors are solved faster than they are handed to a thread.
  if (graph.size() < 1500)
    return std::vector<int>(graph.size());
  // The larger half sets the time, so they may differ by 2%, not by the usual 20%.
  return separate(graph, 0.02);
}

} // namespace

CholeskyPattern::CholeskyPattern(const Rows &graph, int block_size)
    : size(block_size), places(graph.size()) {
  const std::vector<int> parts = bisect(graph);
  for (const int node : fill_reducing_order(graph, parts, size == 3)) {
    places[node] = part_starts[3];
    for (int c = 0; c < size; ++c)
      order.push_back(node * size + c);
    for (int later = parts[node] + 1; later < 4; ++later)
      ++part_starts[later];
  }
  part_starts[4] = 2 * part_starts[3] - part_starts[2];
  find_fill(graph);
  for (int part = 0; part < 3; ++part)
    all_columns[part] = {columns_of(part)};
}

// Those are the ancestors in the elimination tree, where a column's parent is its first row.
CholeskyPattern::Columns CholeskyPattern::reach_of(const std::vector<int> &unknowns) const {
  std::vector<char> is_reached(part_starts[4]);
  for (const int unknown : unknowns)
    is_reached[places[unknown / size]] = 1;
  Columns reach;
  for (int part = 0; part < 2; ++part)
    for (auto [j, end] = all_columns[part][0]; j < end; ++j) {
      if (is_reached[j] == 0)
        continue;
      if (starts[j + 1] > starts[j] + 1)
        is_reached[rows[starts[j] + 1] / size] = 1;
      if (reach[part].empty() || reach[part].back().end != j)
        reach[part].push_back({j, j});
      ++reach[part].back().end;
    }
  reach[2] = all_columns[2];
  return reach;
}

Rows CholeskyPattern::graph_of(const Rows &matrix, int block_size) {
  Rows graph;
  std::vector<int> last_node(matrix.size() / block_size, -1);
  for (int node = 0, first = 0; first < matrix.size(); ++node, first += block_size) {
    last_node[node] = node;
    for (int k = matrix.starts[first]; k < matrix.starts[first + block_size]; ++k)
      if (const int other = matrix.columns[k] / block_size;
          std::exchange(last_node[other], node) != node)
        graph.columns.push_back(other);
    graph.end_row();
  }
  return graph;
}

// A column has the rows of the matrix and those of its children in the elimination tree.
void CholeskyPattern::find_fill(const Rows &graph) {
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

} // namespace faultnet
