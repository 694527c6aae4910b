#include "mortar/neighbours.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

Neighbours::Neighbours(const Traces &traces) : lists(traces.points.size()) {
  for (const FaultTraces &fault : traces.faults)
    for (const TraceSide *side : {&fault.lower, &fault.upper})
      for (std::size_t f = 0; f < side->n_faces(); ++f)
        for (unsigned i = 0; i < side->nodes_per_face; ++i) {
          std::vector<unsigned> &list = lists[side->face(f)[i]];
          list.insert(list.end(), side->face(f), side->face(f) + side->nodes_per_face);
        }
}

void Neighbours::continue_field(const TraceSide &side, Vector &field) const {
  std::vector<unsigned> candidates;
  for (auto [node, end] = side.entries(); node < end; ++node)
    if (std::isnan(field[node]))
      candidates.push_back(node);

  std::vector<std::pair<unsigned, double>> ring;
  while (!candidates.empty()) {
    ring.clear();
    for (const unsigned node : candidates) {
      double sum = 0;
      unsigned count = 0;
      for (const unsigned other : lists[node])
        if (!std::isnan(field[other])) {
          sum += field[other];
          ++count;
        }
      if (count > 0)
        ring.emplace_back(node, sum / count);
    }
    candidates.clear();
    for (const auto &[node, value] : ring)
      field[node] = value;
    for (const auto &reached : ring)
      std::copy_if(lists[reached.first].begin(), lists[reached.first].end(),
                   std::back_inserter(candidates),
                   [&](unsigned other) { return std::isnan(field[other]); });
    std::sort(candidates.begin(), candidates.end());
    candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
  }
  for (auto [node, end] = side.entries(); node < end; ++node)
    field[node] = std::isnan(field[node]) ? 0 : field[node];
}

} // namespace faultnet
