#pragma once

#include "bulk/bodies.h"

namespace faultnet {

/// A node that the next coarser level lacks is interpolated from `parent`, among others. Both go by
/// their numbers on the finest level, since the nodes of every level are among those.
struct Interpolation {
  int index;
  int parent;
  double weight;
};

/// The interpolations between each level and the next coarser one, the finest first: down to degree
/// 1, and then down to the coarse mesh. They are on no particular rank. Collective.
std::vector<std::vector<Interpolation>> level_transfers(const Bodies &bodies);

} // namespace faultnet
