#include "time/energy_report.h"

#include "base/format.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

std::string describe_created_energy(const Model &model, const State &state, const Motion &bulk) {
  struct Place {
    double speed;
    std::size_t body;
    Point point;
  };
  const Bodies &bodies = model.bodies;
  Place own{-1, 0, {}};
  for (std::size_t b = 0; b < bodies.list.size(); ++b)
    for (std::size_t i = 0; i < std::size_t{bodies.n_components} * bodies.list[b].n_nodes; ++i)
      if (const std::size_t dof = std::size_t{bodies.n_components} * bodies.list[b].first_node + i;
          std::abs(bulk.velocity[dof]) > own.speed)
        own = {std::abs(bulk.velocity[dof]), b, bodies.positions[dof / bodies.n_components]};
  const std::vector<Place> places = model.ranks().gather(std::vector{own});
  const Place &fastest =
      *std::max_element(places.begin(), places.end(),
                        [](const Place &a, const Place &b) { return a.speed < b.speed; });

  return "The time integration creates energy, and shorter steps do not stop it. By t = " +
         format(state.time, 10) + " s it has created " + format(state.watch.created, 3) + " J, " +
         format(100 * state.watch.created / state.watch.scale, 3) +
         "% of the energy put in.\n  The fastest motion is " + format(fastest.speed, 3) +
         " m/s, in body " + bodies.list[fastest.body].name + " at " +
         format(fastest.point, bodies.dimension) + ". The fastest slip is on " +
         model.traces.describe(state.fastest_node()) +
         ".\n  If the input names an integrator, start afresh with Time integration/Model name = "
         "automatic. "
         "Otherwise lower Time integration/Tolerance or Maximum time step.";
}

} // namespace faultnet
