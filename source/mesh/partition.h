#pragma once

#include "base/communicator.h"

#include <faultnet/base/point.h>

namespace faultnet {

/// A cell, as the partition sees it.
struct CellPlace {
  Point centre;
  bool has_fault_face;
};

/// The rank that is to own each of this rank's cells, by recursive coordinate bisection (Berger and
/// Bokhari 1987). Collective.
///
/// p4est's curve passes through one body after the other, which gives the two sides of a fault to
/// different ranks, and all friction to some of them. Cuts in space keep facing cells together.
std::vector<int> partition_cells(const std::vector<CellPlace> &cells, const Communicator &ranks);

} // namespace faultnet
