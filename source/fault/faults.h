#pragma once

#include "fault/conditions.h"
#include "fault/frames.h"
#include "fault/neighbours.h"
#include "fault/wall_rock.h"

namespace faultnet {

/// What stays the same on the faults from step to step, but for the ghosts that slip adds.
struct Faults {
  /// Collective.
  Faults(const Settings &top_level, const SplitMesh &mesh, const Bodies &bodies,
         const BoundaryConditions &boundary, const Gravity &gravity)
      : Faults(top_level, mesh, bodies, boundary, gravity,
               gather_sides(mesh, bodies, boundary, top_level.subsection("Geometry"))) {}

  FaultNetwork network;
  Neighbours neighbours;
  FaultFrames frames;
  WallRock rock;
  FaultProcesses processes;
  FaultConditions conditions;

private:
  Faults(const Settings &top_level, const SplitMesh &mesh, const Bodies &bodies,
         const BoundaryConditions &boundary, const Gravity &gravity, std::vector<WholeSide> sides)
      : network(mesh, bodies, sides), neighbours(network),
        frames(network, boundary, top_level.subsection("Geometry")), rock(bodies, network, sides),
        processes(top_level, network, sides),
        conditions(top_level, mesh, bodies, network, frames, gravity, processes) {}
};

} // namespace faultnet
