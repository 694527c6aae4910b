#pragma once

#include "waves/edge_forces.h"
#include "waves/wave_operator.h"

namespace faultnet {

/// The longest step h for which h^2 K / 4 + h C / 2 stays below the mass, with a margin. Faults and
/// held boundaries only take motions away, so they cannot lower it.
struct StableStep {
  /// It has three digits, and so is the same on any number of ranks. Springs add at most
  /// `of_springs` to the square of a frequency. Collective.
  StableStep(const Bodies &bodies, WaveOperator &cells, const EdgeForces &edges, double of_springs);

  double length;
  /// What the stiffness alone would allow.
  double without_damping;
};

} // namespace faultnet
