#include "algebra/dissection.h"

#include "algebra/separator.h"

#include <algorithm>
#include <array>
#include <utility>

namespace faultnet {
namespace {

/// Smaller fronts would save arithmetic, but their products would run the slower for it.
constexpr std::size_t leaf_unknowns = 96;

/// For each node of all ranks, the other nodes that it is coupled to.
Rows gather_graph(const Matrix &matrix, int block_size) {
  const Layout &layout = matrix.range();
  const LocalRows &rows = matrix.rows();
  std::vector<int> last_node(layout.size() / block_size, -1);
  std::vector<int> lengths;
  std::vector<int> neighbours;
  for (int first = 0; first < layout.n_owned(); first += block_size) {
    const int node = (layout.first() + first) / block_size;
    const std::size_t n_before = neighbours.size();
    last_node[node] = node;
    for (int k = rows.starts[first]; k < rows.starts[first + block_size]; ++k)
      if (const int other = matrix.global_column(rows.columns[k]) / block_size;
          std::exchange(last_node[other], node) != node)
        neighbours.push_back(other);
    lengths.push_back(static_cast<int>(neighbours.size() - n_before));
  }
  Rows graph{{0}, layout.communicator().gather(neighbours), {}};
  for (const int length : layout.communicator().gather(lengths))
    graph.starts.push_back(graph.starts.back() + length);
  return graph;
}

/// `local_numbers` is -1 throughout, before and after.
Rows subgraph(const Rows &graph, const std::vector<int> &nodes, std::vector<int> &local_numbers) {
  for (std::size_t i = 0; i < nodes.size(); ++i)
    local_numbers[nodes[i]] = static_cast<int>(i);
  Rows part;
  for (const int node : nodes) {
    for (int k = graph.starts[node]; k < graph.starts[node + 1]; ++k)
      if (const int other = local_numbers[graph.columns[k]]; other >= 0)
        part.columns.push_back(other);
    part.end_row();
  }
  for (const int node : nodes)
    local_numbers[node] = -1;
  return part;
}

} // namespace

double Dissection::Front::n_flops() const {
  const auto p = static_cast<double>(pivots.size());
  const auto b = static_cast<double>(rows.size());
  return p * (p * p / 3 + p * b + b * b + static_cast<double>(columns.size()) * (p + 2 * b));
}

Dissection::Dissection(const Matrix &matrix, int block_size, const std::vector<int> &numbers)
    : positions(matrix.range().communicator().gather(numbers)), block_size(block_size),
      n_ranks(matrix.range().communicator().size()) {
  const Rows graph = gather_graph(matrix, block_size);
  std::vector<int> nodes;
  for (std::size_t first = 0; first < positions.size(); first += block_size)
    if (std::count(&positions[first], &positions[first] + block_size, inner) > 0)
      nodes.push_back(static_cast<int>(first) / block_size);
  std::vector<int> local_numbers(graph.size(), -1);
  std::vector<std::vector<int>> pivot_nodes;
  const int root = dissect(graph, nodes, local_numbers, pivot_nodes);
  number_unknowns(pivot_nodes);
  find_reach(graph, pivot_nodes);
  deal(root, 0, n_ranks);
}

int Dissection::dissect(const Rows &graph, const std::vector<int> &nodes,
                        std::vector<int> &local_numbers,
                        std::vector<std::vector<int>> &pivot_nodes) {
  std::array<std::vector<int>, 3> parts;
  if (nodes.size() * block_size > leaf_unknowns) {
    const std::vector<int> sides = separate(subgraph(graph, nodes, local_numbers), 0.1);
    for (std::size_t i = 0; i < nodes.size(); ++i)
      parts[sides[i]].push_back(nodes[i]);
  }
  Front front;
  front.first_below = static_cast<int>(fronts.size());
  if (parts[0].empty() || parts[1].empty())
    parts[2] = nodes;
  else
    for (const int side : {0, 1})
      front.children.push_back(dissect(graph, parts[side], local_numbers, pivot_nodes));
  const int number = static_cast<int>(fronts.size());
  for (const int child : front.children)
    fronts[child].parent = number;
  fronts.push_back(front);
  pivot_nodes.push_back(parts[2]);
  return number;
}

void Dissection::number_unknowns(const std::vector<std::vector<int>> &pivot_nodes) {
  n_inner = static_cast<int>(std::count(positions.begin(), positions.end(), inner));
  for (int &position : positions)
    position += position >= 0 ? n_inner : 0;
  std::size_t next = 0;
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    fronts[f].pivots.first = next;
    for (const int node : pivot_nodes[f])
      for (int unknown = node * block_size; unknown < (node + 1) * block_size; ++unknown)
        if (positions[unknown] == inner)
          positions[unknown] = static_cast<int>(next++);
    fronts[f].pivots.end = next;
  }
}

void Dissection::find_reach(const Rows &graph, const std::vector<std::vector<int>> &pivot_nodes) {
  std::vector<int> last_front(
      std::max(*std::max_element(positions.begin(), positions.end()), 0) + 1, -1);
  for (int f = 0; f < static_cast<int>(fronts.size()); ++f) {
    Front &front = fronts[f];
    const auto reach = [&](int position) {
      if (position < static_cast<int>(front.pivots.end) ||
          std::exchange(last_front[position], f) == f)
        return;
      if (position < n_inner)
        front.rows.push_back(position);
      else
        front.columns.push_back(position - n_inner);
    };
    const auto reach_node = [&](int node) {
      for (int unknown = node * block_size; unknown < (node + 1) * block_size; ++unknown)
        reach(positions[unknown]);
    };
    for (const int node : pivot_nodes[f]) {
      reach_node(node);
      std::for_each(graph.columns.begin() + graph.starts[node],
                    graph.columns.begin() + graph.starts[node + 1], reach_node);
    }
    for (const int child : front.children) {
      std::for_each(fronts[child].rows.begin(), fronts[child].rows.end(), reach);
      for (const int column : fronts[child].columns)
        reach(n_inner + column);
    }
    std::sort(front.rows.begin(), front.rows.end());
    std::sort(front.columns.begin(), front.columns.end());
  }
}

void Dissection::deal(int front, int first_rank, int end_rank) {
  fronts[front].rank = first_rank;
  if (fronts[front].children.empty())
    return;
  fronts[front].is_shared = end_rank - first_rank > 1;
  const int middle = (first_rank + end_rank + 1) / 2;
  deal(fronts[front].children[0], first_rank, middle);
  deal(fronts[front].children[1], std::min(middle, end_rank - 1), end_rank);
}

double Dissection::n_flops() const {
  double sum = 0;
  for (const Front &front : fronts)
    sum += front.n_flops();
  return sum;
}

double Dissection::memory() const {
  // An update is held from the end of its front to the end of the parent's.
  Vector updates(fronts.size());
  Vector peaks(fronts.size());
  Vector panels(n_ranks);
  double shared_panels = 0;
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    const Front &front = fronts[f];
    const auto p = static_cast<double>(front.pivots.size());
    const auto b = static_cast<double>(front.rows.size());
    const auto m = static_cast<double>(front.columns.size());
    updates[f] = b * (b + m);
    double held = 0;
    for (const int child : front.children) {
      peaks[f] = std::max(peaks[f], held + peaks[child]);
      held += updates[child];
    }
    peaks[f] = std::max(peaks[f], held + updates[f] + p * (p + b));
    (front.is_shared ? shared_panels : panels[front.rank]) += p * m;
  }
  // In the compression a rank borrows about as many panels as it has made.
  const double own = *std::max_element(panels.begin(), panels.end());
  return sizeof(double) * (shared_panels + own + std::max(peaks.back(), n_ranks > 1 ? own : 0));
}

} // namespace faultnet
