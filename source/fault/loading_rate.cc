#include "fault/loading_rate.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

double loading_rate(const BoundaryConditions &boundary, const Faults &faults, double time) {
  const FaultNetwork &network = faults.network;
  const unsigned n = network.n_components;
  Vector velocity(boundary.is_dirichlet.size());
  boundary.set_velocities(time, velocity);
  double rate = 0;
  for (unsigned c = 0; c < n; ++c) {
    double lowest = std::numeric_limits<double>::infinity();
    double highest = -lowest;
    for (const int dof : boundary.dirichlet_dofs)
      if (dof % n == c) {
        lowest = std::min(lowest, velocity[dof]);
        highest = std::max(highest, velocity[dof]);
      }
    rate =
        std::hypot(rate, std::max(network.ranks().max(highest) + network.ranks().max(-lowest), 0.));
  }
  Vector jump(network.n_rows());
  faults.conditions.set_imposed_jump(time, jump);
  for (std::size_t row = 0; row < jump.size(); row += n)
    rate = std::max(rate, std::sqrt(local_dot(&jump[row], &jump[row], n)));
  return network.ranks().max(rate);
}

} // namespace faultnet
