#include "stepping/leaping_platens.h"

#include <algorithm>

namespace faultnet {

double LeapingPlatens::frequency_squared() const {
  const Vector totals = platens.sums(mass);
  double largest = 0;
  for (std::size_t p = 0; p < platens.size(); ++p)
    largest = std::max(largest, platens.list[p].spring() / totals[p]);
  return largest;
}

void LeapingPlatens::start(const Vector &base, const Vector &first_load_points, Vector &velocity) {
  masses = platens.sums(mass);
  base_positions = platens.means(base.empty() && !platens.empty() ? Vector(mass.size()) : base);
  positions = last_positions = base_positions;
  load_points = load_points_ahead = first_load_points;
  platens.spread(platens.means(velocity), velocity);
}

void LeapingPlatens::pull(const Vector &displacement, Vector &force) {
  positions = platens.means(displacement);
  Vector from_base = load_points_ahead;
  for (std::size_t p = 0; p < platens.size(); ++p) {
    positions[p] += base_positions[p];
    from_base[p] -= base_positions[p];
  }
  platens.add_spring_forces(from_base, displacement, force);
}

void LeapingPlatens::level(Vector &force) const {
  const Vector totals = platens.sums(force);
  for (std::size_t p = 0; p < platens.size(); ++p)
    for (const int dof : platens.list[p].dofs)
      force[dof] = totals[p] / masses[p] * mass[dof];
}

LeapingPlatens::Energies LeapingPlatens::leap(const LeapTimes &times, double end_time) {
  Energies energies{platens.spring_energy(load_points_ahead, positions) -
                    platens.spring_energy(load_points, last_positions)};
  const Vector velocities =
      platens.load_point_velocities(std::min(times.now + times.after / 2, end_time));
  for (std::size_t p = 0; p < platens.size(); ++p) {
    const double stretch =
        (load_points[p] - last_positions[p] + load_points_ahead[p] - positions[p]) / 2;
    energies.work += platens.list[p].spring() * stretch * (positions[p] - last_positions[p]);
    load_points[p] = load_points_ahead[p];
    load_points_ahead[p] += times.after * velocities[p];
  }
  last_positions = positions;
  return energies;
}

double LeapingPlatens::energy_beyond(const Vector &equilibrium) const {
  return platens.spring_energy(platens.means(equilibrium), positions);
}

void LeapingPlatens::serialize(Archive archive) {
  if (platens.empty())
    return;
  masses = platens.sums(mass);
  archive.keep("load points", load_points);
  archive.keep("load points ahead", load_points_ahead);
  archive.keep("base positions", base_positions);
  archive.keep("positions", positions);
  last_positions = positions;
}

} // namespace faultnet
