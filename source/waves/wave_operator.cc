#include "waves/wave_operator.h"

#include "algebra/block_kernels.h"
#include "base/profile.h"
#include "base/threads.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace faultnet {
namespace {

/// A block has at least so many shape functions, so that handing it to a thread pays, and there are
/// at most so many blocks, so that few nodes are fetched for several.
constexpr std::size_t least_block_size = 2000;
constexpr std::size_t most_blocks = 96;

/// A row of nodes' weights times some vectors with n components.
template <int n, std::size_t n_vectors>
std::array<std::array<double, n>, n_vectors>
row_times(const Rows &rows, std::size_t row, const std::array<double *, n_vectors> &vectors) {
  std::array<std::array<double, n>, n_vectors> sums{};
  for (int k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
    for (std::size_t v = 0; v < n_vectors; ++v)
      for (int c = 0; c < n; ++c)
        sums[v][c] += rows.values[k] * (vectors[v] + std::ptrdiff_t{rows.columns[k]} * n)[c];
  return sums;
}

} // namespace

WaveOperator::WaveOperator(const Bodies &bodies, const AbsorbingLayers &layers,
                           const ShortWaveDamping &damping)
    : n(bodies.n_components), shift(layers.shift), cells(bodies, layers, damping),
      exchange(bodies.nodes, cells.ghosts), n_owned(bodies.nodes.n_owned()),
      first_derived(n_owned + cells.ghosts.size()),
      // The kernels read one entry past a node's last.
      size(cells.masses.size() * n + 1) {
  const Rows transposed = transpose(cells.derived, static_cast<int>(first_derived));
  for (int node = 0; node < transposed.size(); ++node)
    if (transposed.starts[node + 1] > transposed.starts[node]) {
      parents.push_back(node);
      children.append(transposed, node);
      children.end_row();
    }
  colour_blocks();
  plan_traffic();

  Vector masses = std::move(cells.masses);
  collect(masses, 1);
  mass.resize(n_owned * n);
  for (std::size_t dof = 0; dof < mass.size(); ++dof)
    mass[dof] = masses[dof / n];
}

void WaveOperator::colour_blocks() {
  std::vector<std::vector<bool>> is_taken;
  for (std::size_t g = 0; g < cells.groups.size(); ++g) {
    const std::vector<CellBatch> &batches = cells.groups[g].batches;
    const std::size_t length =
        std::max(least_block_size / (std::size_t{batch_size} * cells.groups[g].cell.n_shapes),
                 batches.size() / most_blocks + 1);
    for (std::size_t first = 0; first < batches.size(); first += length) {
      const Span span{first, std::min(first + length, batches.size())};
      const auto shares_node = [&](const std::vector<bool> &taken) {
        return std::any_of(&batches[first], &batches[first] + span.size(), [&](const auto &batch) {
          return std::any_of(batch.dofs.begin(), batch.dofs.end(),
                             [&](int dof) { return taken[dof]; });
        });
      };
      const std::size_t colour =
          std::find_if_not(is_taken.begin(), is_taken.end(), shares_node) - is_taken.begin();
      if (colour == colours.size()) {
        colours.emplace_back();
        is_taken.emplace_back(size);
      }
      colours[colour].push_back({g, span});
      for (std::size_t b = span.first; b < span.end; ++b)
        for (const int dof : batches[b].dofs)
          is_taken[colour][dof] = true;
    }
  }
}

void WaveOperator::plan_traffic() {
  constexpr int line_size = 64 / sizeof(double);
  std::vector<bool> is_reached(size);
  // By line, the last batch that has needed it.
  std::vector<const CellBatch *> users(size / line_size + 2);
  for (const std::vector<Block> &blocks : colours)
    for (const auto &[group, span] : blocks)
      for (std::size_t b = span.first; b < span.end; ++b) {
        CellBatch &batch = cells.groups[group].batches[b];
        std::vector<int> dofs = batch.dofs;
        std::sort(dofs.begin(), dofs.end());
        for (const int first : dofs) {
          const int end = first + static_cast<int>(n);
          // The vectors do not start on a line.
          for (int line = first / line_size; line <= (end + line_size - 2) / line_size; ++line)
            if (const CellBatch *last = std::exchange(users[line], &batch);
                last != &batch && last != &batch - 1)
              batch.new_lines.push_back(std::min(line * line_size, static_cast<int>(size) - 1));
          if (is_reached[first])
            continue;
          is_reached[first] = true;
          if (batch.fresh_dofs.empty() || batch.fresh_dofs.back().second != first)
            batch.fresh_dofs.emplace_back(first, end);
          batch.fresh_dofs.back().second = end;
        }
      }
  for (std::size_t dof = 0; dof + 1 < size; ++dof)
    if (!is_reached[dof - dof % n])
      other_dofs.push_back(static_cast<int>(dof));
}

void WaveOperator::spread(Vector &displacement, Vector &velocity) const {
  for (Vector *vector : {&displacement, &velocity})
    exchange.update(vector->data(), vector->data() + n_owned * n, n);
  with_block_size(static_cast<int>(n), [&](auto per_node) {
    for_each_chunk(cells.derived.size(), [&](Span span) {
      const std::array vectors = {displacement.data(), velocity.data()};
      for (std::size_t row = span.first; row < span.end; ++row) {
        const auto values = row_times<per_node>(cells.derived, row, vectors);
        for (std::size_t v = 0; v < vectors.size(); ++v)
          for (int c = 0; c < per_node; ++c)
            vectors[v][(first_derived + row) * per_node + c] = values[v][c];
      }
    });
  });
}

void WaveOperator::collect(Vector &force, unsigned n_per_node) const {
  with_block_size(static_cast<int>(n_per_node), [&](auto per_node) {
    for_each_chunk(parents.size(), [&](Span span) {
      for (std::size_t row = span.first; row < span.end; ++row) {
        const auto sums = row_times<per_node>(
            children, row, std::array{force.data() + first_derived * per_node})[0];
        for (int c = 0; c < per_node; ++c)
          force[parents[row] * per_node + c] += sums[c];
      }
    });
  });
  exchange.compress(force.data(), force.data() + n_owned * n_per_node, n_per_node);
}

CellEnergies WaveOperator::apply(Vector &displacement, Vector &velocity, double step,
                                 Vector &force) {
  const Timed timed(Activity::products);
  spread(displacement, velocity);
  for (const int dof : other_dofs)
    force[dof] = 0;
  const CellPass pass{displacement.data(), velocity.data(), force.data(), step, shift};
  CellEnergies sums;
  std::vector<CellEnergies> parts;
  for (const std::vector<Block> &blocks : colours) {
    parts.resize(blocks.size());
    run_in_parallel(blocks.size(), [&](std::size_t b) {
      auto &[cell, batches] = cells.groups[blocks[b].group];
      parts[b] = subtract_cell_forces(cell, batches.data() + blocks[b].batches.first,
                                      batches.data() + blocks[b].batches.end, pass);
    });
    for (const CellEnergies &part : parts)
      sums = {sums.strain + part.strain, sums.viscous_strain + part.viscous_strain,
              sums.lossy_power + part.lossy_power};
  }
  collect(force, n);
  return sums;
}

void WaveOperator::forget() {
  for (BatchedCells::Group &group : cells.groups)
    for (CellBatch &batch : group.batches)
      std::fill(batch.memory.begin(), batch.memory.end(), Pack());
}

// A cell that has become lossy in a changed model starts with no memory.
void WaveOperator::serialize(Archive nodal) {
  const auto for_each_lossy_cell = [&](const auto &visit) {
    for (BatchedCells::Group &group : cells.groups)
      for (CellBatch &batch : group.batches)
        for (std::size_t lane = 0; lane < batch.keys.size() && batch.is_lossy(); ++lane)
          visit(batch, lane);
  };
  std::vector<std::uint64_t> keys;
  std::vector<unsigned> sizes;
  Vector values;
  if (!nodal.is_loading()) {
    for_each_lossy_cell([&](const CellBatch &batch, std::size_t lane) {
      keys.push_back(batch.keys[lane]);
      sizes.push_back(batch.memory.size());
      for (const Pack &pack : batch.memory)
        values.push_back(pack.lanes[lane]);
    });
  }
  nodal.keep("keys by cell", keys);
  nodal.keep("sizes by cell", sizes);
  nodal.keep("memory by cell", values);
  if (!nodal.is_loading())
    return;

  std::unordered_map<std::uint64_t, Span> stored;
  for (std::size_t c = 0, first = 0; c < keys.size(); first += sizes[c++])
    stored[keys[c]] = {first, first + sizes[c]};
  for_each_lossy_cell([&](CellBatch &batch, std::size_t lane) {
    const Span span = stored[batch.keys[lane]];
    for (std::size_t k = 0; k < batch.memory.size(); ++k)
      batch.memory[k].lanes[lane] = k < span.size() ? values.at(span.first + k) : 0;
  });
}

} // namespace faultnet
