#pragma once

#include "algebra/rows.h"
#include "waves/absorbing_layers.h"
#include "waves/cell_batch.h"

namespace faultnet {

/// How the waves are damped that are too short for the mesh.
struct ShortWaveDamping {
  /// Relative to the default.
  double strength;
  /// The boundaries on which ruptures make such waves.
  std::vector<std::string> fault_sides;
  /// Whether waves that run into larger cells are on their way out, and must not come back.
  bool are_waves_leaving;
};

/// This rank's cells in batches. Their *local nodes* are the owned ones, then the ghosts, and then
/// the *derived* ones, which hang or have a Bezier coefficient in place of their value.
struct BatchedCells {
  /// Collective.
  BatchedCells(const Bodies &bodies, const AbsorbingLayers &layers,
               const ShortWaveDamping &damping);

  struct Group {
    UnitCell cell;
    std::vector<CellBatch> batches;
  };
  /// One for each shape of cell.
  std::vector<Group> groups;
  /// By their global numbers.
  std::vector<int> ghosts;
  /// The weights of the other local nodes in each derived one.
  Rows derived;
  /// What this rank's cells give to each local node.
  Vector masses;

  /// The cell that a wave crosses soonest.
  struct Quickest {
    double time = 1e300;
    Point centre{};
  } quickest;
};

} // namespace faultnet
