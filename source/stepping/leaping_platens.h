#pragma once

#include "bulk/platens.h"
#include "stepping/leap_times.h"

#include <faultnet/base/archive.h>

namespace faultnet {

/// Where a platen has nodes on the faults: its entries in this rank's trace vectors.
struct PlatenOnTraces {
  std::vector<std::size_t> entries;
  /// The whole platen's velocity per impulse.
  double mobility;
};

/// The platens under central differences. With a diagonal mass, each is one body of its nodes'
/// mass. Collective throughout.
class LeapingPlatens {
public:
  /// What a leap does to the springs, on all ranks.
  struct Energies {
    /// Their change of energy since the last one, and their work on the bodies.
    double stored = 0, work = 0;
  };

  /// `mass` is by unknown, and must outlive this object.
  LeapingPlatens(const Platens &platens, const Vector &mass) : platens(platens), mass(mass) {}

  /// Of the fastest platen on its spring alone.
  double frequency_squared() const;

  /// Gives each platen one velocity. `base` is as in Leapfrog.
  void start(const Vector &base, const Vector &first_load_points, Vector &velocity);

  /// Adds the springs' forces at a displacement from the base.
  void pull(const Vector &displacement, Vector &force);

  /// Shares the force on each platen among its nodes, so that they all get one acceleration.
  void level(Vector &force) const;

  /// Moves the load points on, until no later than the end time.
  Energies leap(const LeapTimes &times, double end_time);

  /// What the springs have at the last leap, beyond their energy in an equilibrium.
  double energy_beyond(const Vector &equilibrium) const;

  void serialize(Archive archive);

  const Platens &platens;
  /// At the time of the last leap.
  Vector load_points;

private:
  const Vector &mass;
  Vector masses;
  Vector base_positions, load_points_ahead;
  /// At the present leap, and at the one before.
  Vector positions, last_positions;
};

} // namespace faultnet
