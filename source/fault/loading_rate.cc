#include "fault/loading_rate.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

double loading_rate(const BoundaryConditions &boundary, const Faults &faults, double time) {
  const FaultNetwork &network = faults.network;
  const unsigned n = network.n_components;
  Vector velocity(boundary.is_dirichlet.size());
  boundary.set_velocities(time, velocity);
  const Vector of_load_points = boundary.platens.load_point_velocities(time);
  double rate = 0;
  for (unsigned c = 0; c < n; ++c) {
    double lowest = std::numeric_limits<double>::infinity();
    double highest = -lowest;
    for (const int dof : boundary.dirichlet_dofs)
      if (dof % n == c) {
        lowest = std::min(lowest, velocity[dof]);
        highest = std::max(highest, velocity[dof]);
      }
    for (std::size_t p = 0; p < of_load_points.size(); ++p)
      if (const Platen &platen = boundary.platens.list[p];
          platen.velocity && platen.component == c) {
        lowest = std::min(lowest, of_load_points[p]);
        highest = std::max(highest, of_load_points[p]);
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
