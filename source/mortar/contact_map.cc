#include "mortar/contact_map.h"

#include "algebra/block_kernels.h"

namespace faultnet {

void ContactMap::add_jump(const FaultTraces &fault, const Vector &trace, Vector &rows) const {
  const Span nodes = fault.lower.entries();
  with_block_size(static_cast<int>(n_components), [&](auto size) {
    constexpr std::size_t n = size;
    for (std::size_t node = nodes.first; node < nodes.end; ++node) {
      std::array<double, n> difference{};
      for (int k = weights.starts[node]; k < weights.starts[node + 1]; ++k)
        for (unsigned c = 0; c < n; ++c)
          difference[c] +=
              weights.values[k] * (trace[weights.columns[k] * n + c] - trace[node * n + c]);
      for (std::size_t row = node * n; row < (node + 1) * n; ++row) {
        double sum = 0;
        for (unsigned c = 0; c < n; ++c)
          sum += axes[row * n + c] * difference[c];
        rows[row] += sum;
      }
    }
  });
}

void ContactMap::add_spread(const FaultTraces &fault, double factor, const Vector &force,
                            Vector &trace) const {
  if (fault.lower.entries(n_components).is_clear(force))
    return;
  const Span nodes = fault.lower.entries();
  with_block_size(static_cast<int>(n_components), [&](auto size) {
    constexpr std::size_t n = size;
    for (std::size_t node = nodes.first; node < nodes.end; ++node) {
      if (!(areas[node] > 0))
        continue;
      std::array<double, n> total{};
      for (std::size_t row = node * n; row < (node + 1) * n; ++row)
        for (unsigned c = 0; c < n; ++c)
          total[c] += axes[row * n + c] * (factor * force[row]);
      for (unsigned c = 0; c < n; ++c)
        trace[node * n + c] -= total[c];
      for (int k = weights.starts[node]; k < weights.starts[node + 1]; ++k) {
        const double weight = weights.values[k];
        double *target = &trace[weights.columns[k] * n];
        for (unsigned c = 0; c < n; ++c)
          target[c] += weight * total[c];
      }
    }
  });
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
