#include "mortar/contact_map.h"

#include "algebra/block_kernels.h"

namespace faultnet {
namespace {

void add_jump_at(const ContactMap &map, Span nodes, const Vector &trace, Vector &result) {
  with_block_size(static_cast<int>(map.n_components), [&](auto size) {
    constexpr std::size_t n = size;
    for (std::size_t node = nodes.first; node < nodes.end; ++node) {
      std::array<double, n> difference{};
      for (int k = map.weights.starts[node]; k < map.weights.starts[node + 1]; ++k)
        for (unsigned c = 0; c < n; ++c)
          difference[c] +=
              map.weights.values[k] * (trace[map.weights.columns[k] * n + c] - trace[node * n + c]);
      for (std::size_t row = node * n; row < (node + 1) * n; ++row) {
        double sum = 0;
        for (unsigned c = 0; c < n; ++c)
          sum += map.axes[row * n + c] * difference[c];
        result[row] += sum;
      }
    }
  });
}

void add_spread_at(const ContactMap &map, Span nodes, double factor, const Vector &force,
                   Vector &trace) {
  with_block_size(static_cast<int>(map.n_components), [&](auto size) {
    constexpr std::size_t n = size;
    for (std::size_t node = nodes.first; node < nodes.end; ++node) {
      if (!(map.areas[node] > 0))
        continue;
      std::array<double, n> total{};
      for (std::size_t row = node * n; row < (node + 1) * n; ++row)
        for (unsigned c = 0; c < n; ++c)
          total[c] += map.axes[row * n + c] * (factor * force[row]);
      for (unsigned c = 0; c < n; ++c)
        trace[node * n + c] -= total[c];
      for (int k = map.weights.starts[node]; k < map.weights.starts[node + 1]; ++k) {
        const double weight = map.weights.values[k];
        double *target = &trace[map.weights.columns[k] * n];
        for (unsigned c = 0; c < n; ++c)
          target[c] += weight * total[c];
      }
    }
  });
}

} // namespace

Vector ContactMap::jump(const Vector &trace) const {
  Vector result(n_nodes() * n_components);
  add_jump_at(*this, {0, n_nodes()}, trace, result);
  return result;
}

Vector ContactMap::spread(const Vector &force, std::size_t trace_size) const {
  Vector trace(trace_size);
  add_spread_at(*this, {0, n_nodes()}, 1, force, trace);
  return trace;
}

void ContactMap::add_jump(const FaultTraces &fault, const Vector &trace, Vector &rows) const {
  add_jump_at(*this, fault.lower.entries(), trace, rows);
}

void ContactMap::add_spread(const FaultTraces &fault, double factor, const Vector &force,
                            Vector &trace) const {
  if (!fault.lower.entries(n_components).is_clear(force))
    add_spread_at(*this, fault.lower.entries(), factor, force, trace);
}

Vector ContactMap::gaps_by_row() const {
  Vector rows(n_nodes() * n_components);
  for (std::size_t node = 0; node < n_nodes(); ++node)
    rows[(node + 1) * n_components - 1] = gaps[node];
  return rows;
}

void keep_map(Archive archive, std::shared_ptr<const ContactMap> &map) {
  ContactMap copy = map ? *map : ContactMap();
  archive.keep("components", copy.n_components);
  archive.keep("starts", copy.weights.starts);
  archive.keep("columns", copy.weights.columns);
  archive.keep("weights", copy.weights.values);
  archive.keep("areas", copy.areas);
  archive.keep("axes", copy.axes);
  archive.keep("gaps", copy.gaps);
  if (archive.is_loading())
    map = copy.n_components == 0 ? nullptr : std::make_shared<ContactMap>(std::move(copy));
}

} // namespace faultnet
