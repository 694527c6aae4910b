#pragma once

#include "algebra/matrix.h"
#include "bulk/bodies.h"

namespace faultnet {

/// One step from a mesh to the next coarser one, whose nodes are a subset of its own and stay with
/// their ranks.
struct Coarsening {
  /// The local number, on the finer mesh, of each of this rank's coarse nodes.
  std::vector<int> kept;
  /// Interpolates a vector field from the coarse mesh to the finer one.
  Matrix prolongation;
};

/// The levels of level_transfers(), down to the first that has no more than `enough` unknowns.
std::vector<Coarsening> coarsening_sequence(const Bodies &bodies, int enough);

} // namespace faultnet
