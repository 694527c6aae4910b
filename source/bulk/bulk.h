#pragma once

#include "bulk/boundary_conditions.h"
#include "bulk/gravity.h"

namespace faultnet {

/// The bodies' equation of motion without the faults, M a + C v + K u = load, with its boundary and
/// initial conditions.
struct Bulk {
  /// Collective.
  Bulk(const Settings &top_level, const Bodies &bodies, const BoundaryConditions &boundary,
       const Gravity &gravity, const AssemblyPlan &plan);

  const Communicator &ranks() const { return bodies.ranks(); }

  /// Weight and tractions. Collective.
  Vector load(double time) const;

  const Bodies &bodies;
  const BoundaryConditions &boundary;
  BulkMatrices matrices;
  Vector weight;
  Vector initial_velocity;
};

} // namespace faultnet
