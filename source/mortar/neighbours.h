#pragma once

#include "mortar/traces.h"

namespace faultnet {

/// Which trace nodes share a face.
class Neighbours {
public:
  explicit Neighbours(const Traces &traces);

  /// The nodes of each face that a node is in.
  const std::vector<unsigned> &of(unsigned node) const { return lists[node]; }

  /// Continues a field on one side of a fault into the nodes where it is NaN, a ring of nodes at a
  /// time. If it is known nowhere, it becomes zero.
  void continue_field(const TraceSide &side, Vector &field) const;

private:
  std::vector<std::vector<unsigned>> lists;
};

} // namespace faultnet
