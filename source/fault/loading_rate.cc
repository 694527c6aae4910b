#include "fault/loading_rate.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

double loading_rate(const Model &model, double time) {
  const unsigned n = model.bodies.n_components;
  Vector velocity(model.boundary.held.size());
  model.boundary.set_velocities(time, velocity);
  double rate = 0;
  for (unsigned c = 0; c < n; ++c) {
    double lowest = std::numeric_limits<double>::infinity();
    double highest = -lowest;
    for (const int dof : model.boundary.held_dofs)
      if (dof % n == c) {
        lowest = std::min(lowest, velocity[dof]);
        highest = std::max(highest, velocity[dof]);
      }
    rate = std::hypot(rate, std::max(model.ranks().max(highest) + model.ranks().max(-lowest), 0.));
  }
  Vector jump(model.mortar.is_held.size());
  model.faults.set_driven_jump(time, jump);
  for (std::size_t row = 0; row < jump.size(); row += n)
    rate = std::max(rate, std::sqrt(local_dot(&jump[row], &jump[row], n)));
  return rate;
}

} // namespace faultnet
