#include "control/energy_check.h"

#include "base/format.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

std::string EnergyCheck::describe(const State &state, const Motion &motion) const {
  const FaultNetwork &network = *state.map->network;
  struct Place {
    double speed;
    std::size_t body;
    Point point;
  };

  Place local{-1, 0, {}};
  for (std::size_t b = 0; b < bodies.list.size(); ++b)
    for (std::size_t i = 0; i < std::size_t{bodies.n_components} * bodies.list[b].n_nodes; ++i)
      if (const std::size_t dof = std::size_t{bodies.n_components} * bodies.list[b].first_node + i;
          std::abs(motion.velocity[dof]) > local.speed)
        local = {std::abs(motion.velocity[dof]), b, bodies.positions[dof / bodies.n_components]};
  const std::vector<Place> places = network.ranks().gather(std::vector{local});
  const Place &fastest =
      *std::max_element(places.begin(), places.end(),
                        [](const Place &a, const Place &b) { return a.speed < b.speed; });

  return "By t = " + format(state.time, 10) + " s the method has created " +
         format(state.watch.created, 3) + " J, " +
         format(100 * state.watch.created / state.watch.scale, 3) +
         "% of the energy put in.\n  The fastest motion is " + format(fastest.speed, 3) +
         " m/s, in body " + bodies.list[fastest.body].name + " at " +
         format(fastest.point, bodies.dimension) + ". The fastest slip is on " +
         network.describe(state.fastest_node(network)) + ".";
}

bool EnergyCheck::objects_to(const State &before, const State &after,
                             const std::function<const Motion &()> &motion) const {
  if (after.watch.objects_to_step_from(before.watch) && after.time_step > scales.instant())
    return true;
  if (after.watch.is_exhausted())
    throw StepFailure(
        "The time integration creates energy, and shorter steps do not stop it. " +
        describe(after, motion()) +
        "\n  If the input names an integrator, start afresh with Time integration/Model name = "
        "automatic. Otherwise lower Time integration/Tolerance or Maximum time step.");
  return false;
}

} // namespace faultnet
