#include "stepping/fault_works.h"

#include <algorithm>

namespace faultnet {

FaultWorks works_on(const Faults &faults, std::size_t fault, const State &old, const State &next,
                    double old_weight, const Vector &implicit_shares) {
  const FaultNetwork &network = faults.network;
  FaultWorks works{};
  for (auto [node, end] = network.faults[fault].lower.entries(); node < end; ++node)
    for (unsigned k = 0, row = node * network.n_components; k < network.n_components; ++k, ++row) {
      const bool is_normal = k == network.n_tangents;
      const double slip = next.jump.displacement[row] - old.jump.displacement[row];
      const double share = (1 + old_weight * implicit_shares[row]) / 2;
      const auto work = [&](double before, double after) {
        return ((1 - share) * before + share * after) * slip;
      };
      const auto given_force = [&, node = node](const State &state) {
        const FaultLoads &loads = *state.loads;
        return state.map->areas[node] *
               (loads.prestress[row] + (is_normal ? loads.pore_pressure[node] : 0));
      };
      const double of_prestress = work(given_force(old), given_force(next));
      const double total = work(old.force[row], next.force[row]) + of_prestress;
      works.prestress += of_prestress;
      works.total += total;
      if (!is_normal && faults.conditions.is_frictional(node) &&
          faults.frames.is_dirichlet[row] == 0)
        works.friction += total;
    }
  return works;
}

void book_fault_works(std::vector<FaultWorks> works, State &next) {
  next.map->network->ranks().sum_members(works);
  for (const FaultWorks &part : works) {
    next.energy.friction += part.total;
    next.energy.work += part.prestress;
    next.watch.frictional_gain += std::max(-part.friction, 0.);
  }
}

} // namespace faultnet
