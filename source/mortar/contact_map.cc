#include "mortar/contact_map.h"

#include "algebra/block_kernels.h"

#include <faultnet/base/vector_math.h>

#include <deal.II/base/exceptions.h>

#include <numeric>

namespace faultnet {
namespace {

/// The weights of all ranks on the first one, by global node numbers.
Rows gather_weights(const ContactMap &map) {
  struct Entry {
    unsigned node;
    unsigned column;
    double weight;
  };
  const FaultNetwork &network = *map.network;
  std::vector<Entry> entries;
  for (unsigned node = 0; node < network.n_nodes; ++node)
    map.for_each_facing(node, [&](unsigned column, double weight) {
      entries.push_back({network.global_nodes[node], network.global_nodes[column], weight});
    });
  entries = network.ranks().gather_on_root(entries);
  std::stable_sort(entries.begin(), entries.end(),
                   [](const Entry &a, const Entry &b) { return a.node < b.node; });
  Rows whole;
  auto entry = entries.begin();
  for (unsigned node = 0; node < network.faults[0].upper.first_global_node; ++node, whole.end_row())
    for (; entry != entries.end() && entry->node == node; ++entry)
      whole.add(static_cast<int>(entry->column), entry->weight);
  return whole;
}

Rows take_weights(const Rows &whole, FaultNetwork &network) {
  Rows weights;
  for (unsigned node = 0; node < network.n_nodes; ++node, weights.end_row())
    weights.append(whole, static_cast<int>(network.global_nodes[node]));
  network.add_ghosts({weights.columns.begin(), weights.columns.end()});
  for (int &column : weights.columns)
    column = static_cast<int>(network.local_node(column).value());
  return weights;
}

/// B and its transpose between meshed sides in a plane, which small models apply a dozen times a
/// step.
FAULTNET_VECTORIZED void add_jump_in_pairs(const ContactMap &map, Span nodes, const double *trace,
                                           double *rows) {
  const int *starts = map.weights.starts.data();
  const int *columns = map.weights.columns.data();
  const double *weights = map.weights.values.data();
  const double *axes = map.axes.data();
  for (std::size_t node = nodes.first; node < nodes.end; ++node) {
    const Pair own = pair_at(trace + 2 * node);
    Pair difference{};
    for (std::ptrdiff_t k = starts[node], end = starts[node + 1]; k < end; ++k)
      difference += weights[k] * (pair_at(trace + std::ptrdiff_t{2} * columns[k]) - own);
    const Pair along = pair_at(axes + 4 * node) * difference;
    const Pair across = pair_at(axes + 4 * node + 2) * difference;
    store(pair_at(rows + 2 * node) + (Pair{along[0], across[0]} + Pair{along[1], across[1]}),
          rows + 2 * node);
  }
}

FAULTNET_VECTORIZED void add_transposed_in_pairs(const ContactMap &map, Span nodes, double factor,
                                                 const double *rows, double *trace) {
  const int *starts = map.weights.starts.data();
  const int *columns = map.weights.columns.data();
  const double *weights = map.weights.values.data();
  const double *axes = map.axes.data();
  const double *areas = map.areas.data();
  for (std::size_t node = nodes.first; node < nodes.end; ++node) {
    const Pair force = factor * pair_at(rows + 2 * node);
    const Pair total =
        pair_at(axes + 4 * node) * force[0] + pair_at(axes + 4 * node + 2) * force[1];
    if (areas[node] > 0)
      store(pair_at(trace + 2 * node) - total, trace + 2 * node);
    for (std::ptrdiff_t k = starts[node], end = starts[node + 1]; k < end; ++k) {
      double *target = trace + std::ptrdiff_t{2} * columns[k];
      store(pair_at(target) + weights[k] * total, target);
    }
  }
}

} // namespace

ContactMap::ContactMap(const FaultNetwork &network)
    : network(&network), weights{std::vector<int>(network.n_nodes + 1), {}, {}},
      areas(network.n_nodes), axes(network.n_rows() * network.n_components), gaps(areas) {}

void ContactMap::add_jump(const Fault &fault, const Vector &trace, Vector &rows) const {
  AssertDimension(trace.size(), network->points.size() * network->n_components);
  const Span nodes = fault.lower.entries();
  const double at_wall = fault.other_side == OtherSide::meshed ? 0 : fault.slip_factor();
  if (network->n_components == 2 && at_wall == 0)
    return add_jump_in_pairs(*this, nodes, trace.data(), rows.data());
  with_block_size(static_cast<int>(network->n_components), [&](auto size) {
    constexpr std::size_t n = size;
    for (std::size_t node = nodes.first; node < nodes.end; ++node) {
      // Between meshed sides, the weights add up to one. Differences first, so that a rigid motion
      // has no jump at all.
      std::array<double, n> difference{};
      for_each_facing(node, [&](std::size_t other, double weight) {
        for (unsigned c = 0; c < n; ++c)
          difference[c] += weight * (trace[other * n + c] - trace[node * n + c]);
      });
      for (unsigned c = 0; c < n && at_wall != 0 && areas[node] > 0; ++c)
        difference[c] -= at_wall * trace[node * n + c];
      for (std::size_t row = node * n; row < (node + 1) * n; ++row) {
        double sum = 0;
        for (unsigned c = 0; c < n; ++c)
          sum += axes[row * n + c] * difference[c];
        rows[row] += sum;
      }
    }
  });
}

void ContactMap::add_transposed(const Fault &fault, double factor, const Vector &rows,
                                Vector &trace) const {
  AssertDimension(trace.size(), network->points.size() * network->n_components);
  if (fault.lower.entries(network->n_components).is_clear(rows))
    return;
  const Span nodes = fault.lower.entries();
  if (network->n_components == 2)
    return add_transposed_in_pairs(*this, nodes, factor, rows.data(), trace.data());
  with_block_size(static_cast<int>(network->n_components), [&](auto size) {
    constexpr std::size_t n = size;
    for (std::size_t node = nodes.first; node < nodes.end; ++node) {
      std::array<double, n> total{};
      for (std::size_t row = node * n; row < (node + 1) * n; ++row)
        for (unsigned c = 0; c < n; ++c)
          total[c] += axes[row * n + c] * (factor * rows[row]);
      for_each_term(node, [&](std::size_t other, double weight) {
        for (unsigned c = 0; c < n; ++c)
          trace[other * n + c] += weight * total[c];
      });
    }
  });
}

void ContactMap::add_force(const Vector &force, Vector &bulk) const {
  Vector trace(network->points.size() * network->n_components);
  for (const Fault &fault : network->faults)
    add_transposed(fault, 1, force, trace);
  network->compress(trace, network->n_components);
  network->add_to_bulk(-1, trace, bulk);
}

void ContactMap::append_row(std::size_t row, Rows &rows) const {
  const int n = static_cast<int>(network->n_components);
  for_each_term(row / n, [&](unsigned other, double weight) {
    for (int c = 0; c < n; ++c)
      rows.add(network->bulk_nodes[other] * n + c, weight * axis(row)[c]);
  });
}

void serialize_map(Archives archives, std::shared_ptr<const ContactMap> &map) {
  FaultNetwork &network = archives.network;
  unsigned n_components = map ? network.n_components : 0;
  archives.shared.keep("components", n_components);
  if (n_components == 0) {
    map = nullptr;
    return;
  }
  ContactMap copy = archives.is_loading() ? ContactMap(network) : *map;
  Rows whole = archives.is_loading() ? Rows() : gather_weights(copy);
  archives.shared.keep("starts", whole.starts);
  archives.shared.keep("columns", whole.columns);
  archives.shared.keep("weights", whole.values);
  archives.keep_on_faults("areas", copy.areas, 1, network.n_nodes);
  archives.keep_on_faults("axes", copy.axes, n_components * n_components, network.n_nodes);
  archives.keep_on_faults("gaps", copy.gaps, 1, network.n_nodes);
  if (!archives.is_loading())
    return;
  copy.weights = take_weights(whole, network);
  map = std::make_shared<ContactMap>(std::move(copy));
}

} // namespace faultnet
