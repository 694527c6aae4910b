#pragma once

#include "fault/network.h"

namespace faultnet {

/// Which trace nodes share a face with each owned one.
class Neighbours {
public:
  explicit Neighbours(const FaultNetwork &network);

  /// The nodes of each face that an owned node is in. They may be ghosts.
  const std::vector<unsigned> &of(unsigned node) const { return lists[node]; }

  /// The mean over a node's neighbours of a trace vector, where that is not NaN. NaN if it all is.
  double mean_around(unsigned node, const Vector &field) const;

  /// Continues a field on whole sides of faults into the `nodes` where it is NaN, a ring of nodes
  /// at a time. On a side where it is known nowhere, it becomes zero. Collective.
  void continue_field(Span nodes, Vector &field) const;

private:
  const FaultNetwork &network;
  std::vector<std::vector<unsigned>> lists;
  /// The owned nodes that have a ghost for a neighbour.
  std::vector<unsigned> border;
};

} // namespace faultnet
