#pragma once

#include "algebra/rows.h"
#include "fault/archives.h"

namespace faultnet {

/// How the two sides of each fault face each other for one displacement: the jump operator B.
///
/// B takes a trace vector to the fault rows. The jump at a node is the upper side's *weak value*
/// there, less the node's own value, along the axis of each row. A force on the rows acts on the
/// lower side, and its opposite on the upper, so the bodies feel -B^T times it.
struct ContactMap {
  /// A map without any contact.
  explicit ContactMap(const FaultNetwork &network);

  /// Adds B times a trace vector, which must have its ghosts, to one fault's rows.
  void add_jump(const Fault &fault, const Vector &trace, Vector &rows) const;

  /// Adds factor B^T times one fault's rows to a trace vector with room for ghosts.
  void add_transposed(const Fault &fault, double factor, const Vector &rows, Vector &trace) const;

  /// Adds what the bodies feel of a force on all rows to a bulk vector. Collective.
  void add_force(const Vector &force, Vector &bulk) const;

  /// Calls visit(trace node, weight) for the terms of a node's jump. There are none out of contact.
  template <typename Visitor>
  void for_each_term(std::size_t node, const Visitor &visit) const {
    if (areas[node] > 0)
      visit(static_cast<unsigned>(node), -1.);
    for_each_facing(node, visit);
  }

  /// The same for the terms of its weak value alone.
  template <typename Visitor>
  void for_each_facing(std::size_t node, const Visitor &visit) const {
    for (int k = weights.starts[node]; k < weights.starts[node + 1]; ++k)
      visit(static_cast<unsigned>(weights.columns[k]), weights.values[k]);
  }

  /// How much a node's jump falls with its own value. It is 1 unless the node has itself among its
  /// weights, as the heir of a junction has, and a node that faces its mirror image.
  double own_factor(std::size_t node) const {
    double factor = 1;
    for_each_facing(node,
                    [&](unsigned other, double weight) { factor -= other == node ? weight : 0; });
    return factor;
  }

  /// Adds the entries of a row of B to `rows`, with the bulk's global unknowns for columns.
  void append_row(std::size_t row, Rows &rows) const;

  /// The direction of a row, with one entry per component.
  const double *axis(std::size_t row) const { return &axes[row * network->n_components]; }

  /// Whether enough of a node is in contact to determine its traction.
  bool is_supported(std::size_t node) const {
    return areas[node] >= network->supporting_areas[node];
  }

  /// Whether a node has some contact, but not that much.
  bool is_at_edge(std::size_t node) const { return areas[node] > 0 && !is_supported(node); }

  const FaultNetwork *network;
  /// The weak value at each fault node, from the upper side's nodes, and next to a tip or
  /// junction from the lower side's too. Empty where uncovered, and for nodes without rows.
  Rows weights;
  /// Of each node's part of the fault that is in contact.
  Vector areas;
  Vector axes;
  /// The weak distance between the sides, less that of the undeformed mesh.
  Vector gaps;
};

/// Saves or loads a map, which may be null. Collective.
void serialize_map(Archives archives, std::shared_ptr<const ContactMap> &map);

} // namespace faultnet
