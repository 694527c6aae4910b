#pragma once

#include "mortar/traces.h"

#include <faultnet/base/archive.h>

namespace faultnet {

/// How the two sides of each fault face each other, for one displacement.
///
/// Each fault node has one *row* per displacement component: its tangents first, its normal last.
/// Jumps and fault forces are vectors over these rows. A jump is the upper side's weak value less
/// the node's own. A force acts on the lower side, and its opposite on the upper.
struct ContactMap {
  /// Adds one fault's jump of a vector on the trace nodes.
  void add_jump(const FaultTraces &fault, const Vector &trace, Vector &rows) const;

  /// The transpose: from forces on rows to their negatives on trace nodes.
  void add_spread(const FaultTraces &fault, double factor, const Vector &force,
                  Vector &trace) const;

  /// The direction of a row, with one entry per component.
  const double *axis(std::size_t row) const { return &axes[row * n_components]; }

  std::size_t n_nodes() const { return areas.size(); }

  unsigned n_components = 0;
  /// The weak value at each fault node, from the upper side's nodes. Empty where uncovered.
  Rows weights;
  /// Of each node's part of the fault that is in contact.
  Vector areas;
  Vector axes;
  /// The weak distance between the sides, less that of the undeformed mesh.
  Vector gaps;
};

/// Stores or restores a map, which may be null.
void keep_map(Archive archive, std::shared_ptr<const ContactMap> &map);

} // namespace faultnet
