#pragma once

#include "fault/conditions.h"
#include "fault/frames.h"
#include "fault/neighbours.h"
#include "fault/wall_rock.h"

namespace faultnet {

/// What stays the same on the faults from step to step, but for the ghosts that slip adds.
struct Faults {
  /// Collective.
  Faults(const Settings &top_level, const CoarseMesh &mesh, const Bodies &bodies,
         const BoundaryConditions &boundary, const Gravity &gravity)
      : network(mesh, bodies, top_level.subsection("Geometry")), neighbours(network),
        frames(network, boundary, top_level.subsection("Geometry")), rock(bodies, network),
        conditions(top_level, mesh, bodies, network, gravity) {}

  FaultNetwork network;
  Neighbours neighbours;
  FaultFrames frames;
  WallRock rock;
  FaultConditions conditions;
};

} // namespace faultnet
