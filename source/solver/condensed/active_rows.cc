#include "solver/condensed/active_rows.h"

namespace faultnet {

bool ActiveRows::promote(unsigned row, const InterfaceLaw &law) {
  const unsigned n = network.n_components;
  const FaultFriction &fault = conditions.friction_at(row / n);
  const bool is_normal = row % n == network.n_tangents;
  if (is_suspended ||
      rows.size() + (is_normal && !conditions.options_at(row / n).opens ? 1 : fault.n_nodes) >
          limit)
    return false;
  std::vector<unsigned> added;
  for (unsigned other = fault.first_node * n; other < (fault.first_node + fault.n_nodes) * n;
       ++other) {
    const bool is_alike =
        is_normal ? law.kinds[other] == InterfaceLaw::Kind::unilateral
                  : other % n < network.n_tangents && conditions.is_frictional(other / n);
    if (!contains(other) && (is_alike || other == row))
      added.push_back(other);
  }
  if (rows.size() + added.size() > limit)
    return false;
  for (const unsigned other : added)
    is_active[other] = 1;
  update_list();
  return true;
}

void ActiveRows::serialize(Archive archive) {
  archive.keep("active", is_active);
  update_list();
}

void ActiveRows::update_list() {
  rows.clear();
  for (unsigned row = 0; row < is_active.size(); ++row)
    if (is_active[row] != 0)
      rows.push_back(row);
}

} // namespace faultnet
