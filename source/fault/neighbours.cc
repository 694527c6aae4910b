#include "fault/neighbours.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

Neighbours::Neighbours(const FaultNetwork &network) : network(network), lists(network.n_owned) {
  for (const Fault &fault : network.faults)
    for (const FaultSide *side : {&fault.lower, &fault.upper})
      for (const TraceFace &face : side->faces) {
        std::vector<unsigned> nodes;
        for (const TraceFace::Term &term : face.terms)
          if (std::count(nodes.begin(), nodes.end(), term.node) == 0)
            nodes.push_back(term.node);
        for (const unsigned node : nodes)
          if (node < network.n_owned)
            lists[node].insert(lists[node].end(), nodes.begin(), nodes.end());
      }
  for (unsigned node = 0; node < network.n_owned; ++node)
    if (*std::max_element(lists[node].begin(), lists[node].end()) >= network.n_owned)
      border.push_back(node);
}

double Neighbours::mean_around(unsigned node, const Vector &field) const {
  double sum = 0;
  unsigned count = 0;
  for (const unsigned other : lists[node])
    if (!std::isnan(field[other])) {
      sum += field[other];
      ++count;
    }
  return count > 0 ? sum / count : std::nan("");
}

void Neighbours::continue_field(Span nodes, Vector &field) const {
  Vector trace(network.points.size());
  nodes.copy(field, trace);
  const auto is_unknown = [&](unsigned node) {
    return node < network.n_owned && std::isnan(trace[node]);
  };
  std::vector<unsigned> candidates;
  for (auto [node, end] = nodes; node < end; ++node)
    if (is_unknown(node))
      candidates.push_back(node);
  std::vector<std::pair<unsigned, double>> ring;
  do {
    network.update_ghosts(trace, 1);
    ring.clear();
    for (const unsigned node : candidates)
      if (const double mean = mean_around(node, trace); !std::isnan(mean))
        ring.emplace_back(node, mean);
    for (const auto &[node, value] : ring)
      trace[node] = value;
    candidates.clear();
    std::copy_if(border.begin(), border.end(), std::back_inserter(candidates), is_unknown);
    for (const auto &reached : ring)
      std::copy_if(lists[reached.first].begin(), lists[reached.first].end(),
                   std::back_inserter(candidates), is_unknown);
    std::sort(candidates.begin(), candidates.end());
    candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
  } while (network.ranks().any(!ring.empty()));
  for (auto [node, end] = nodes; node < end; ++node)
    field[node] = std::isnan(trace[node]) ? 0 : trace[node];
}

} // namespace faultnet
