#include "fault/archives.h"

#include <deal.II/base/exceptions.h>

namespace faultnet {

void Archives::keep_on_faults(const std::string &name, Vector &values, unsigned per_node,
                              unsigned n_nodes) {
  std::vector<std::size_t> places(std::size_t{n_nodes} * per_node);
  for (std::size_t i = 0; i < places.size(); ++i)
    places[i] = std::size_t{network.global_nodes[i / per_node]} * per_node + i % per_node;
  keep_on_faults(name, values, places);
}

void Archives::keep_on_faults(const std::string &name, Vector &values,
                              const std::vector<std::size_t> &places) {
  Vector whole;
  if (is_loading()) {
    shared.keep(name, whole);
    values.resize(whole.empty() ? 0 : places.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = whole.at(places[i]);
    return;
  }
  Assert(values.empty() || values.size() == places.size(),
         dealii::ExcDimensionMismatch(values.size(), places.size()));
  const Vector arrived = network.ranks().gather_on_root(values);
  const std::vector<std::size_t> targets =
      network.ranks().gather_on_root(values.empty() ? std::vector<std::size_t>() : places);
  whole.resize(arrived.size());
  for (std::size_t i = 0; i < arrived.size(); ++i)
    whole.at(targets[i]) = arrived[i];
  shared.keep(name, whole);
}

} // namespace faultnet
