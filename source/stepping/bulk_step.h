#pragma once

#include "bulk/bulk.h"
#include "bulk/stiffness_and_mass.h"
#include "stepping/state.h"

namespace faultnet {

/// What a stage does to the bodies' vectors before and after its solve. Each function goes over
/// them as few times as it can, since each pass is handed to the threads. All are collective.
class BulkStep {
public:
  BulkStep(const Bulk &bulk, const Faults &faults);

  /// Sets the load, and the motion for the case that only the boundaries change their velocity.
  void predict(const State &old, const Stage &stage, double load_time, State &next);

  /// The load less the forces of the motion.
  void find_residual(const State &predicted, Vector &residual) const;

  void correct(const State &old, const Stage &stage, const Vector &increment, State &next) const;

  /// Sets the forces, adds the springs and the boundaries' reactions to the load, and books the
  /// kinetic energy and what the forces have done since `old`.
  void find_forces(const State &old, State &next);

private:
  void find_contact_reactions(const State &state);

  const Bulk &bulk;
  const FaultNetwork &network;
  const FaultConditions &conditions;
  StiffnessAndMass stiffness_and_mass;
  /// Only their entries for Dirichlet unknowns are used.
  Vector dirichlet_velocities, contact_forces;
  /// Whether a boundary prescribes the velocity of a trace node, on any rank.
  bool has_dirichlet_traces;
};

} // namespace faultnet
