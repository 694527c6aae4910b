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
  /// The jump of a vector over all trace nodes.
  Vector jump(const Vector &trace) const;

  /// The transpose: from forces on rows to their negatives on trace nodes.
  Vector spread(const Vector &force, std::size_t trace_size) const;

  /// The gaps on the normal rows, and zero on the others.
  Vector gaps_by_row() const;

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

/// Builds contact maps, with nodal normals on the displaced geometry.
class Mortar {
public:
  /// For each component of each fault node, `held` is 0 if no boundary prescribes it, 1 if one does
  /// after the initial equilibrium, and 2 if one always does.
  /// Throws an InputError if the sides of a fault do not touch.
  Mortar(const Traces &traces, const Vector &held, const Settings &geometry);

  /// For a displacement of the trace nodes. Faults that do not `move` keep their first contact.
  ContactMap map(const Vector &displacement, const std::vector<char> &moves) const;

  /// Of each fault node's part of the fault, in contact or not.
  Vector full_areas;
  /// The same for the nodes of both sides.
  Vector trace_areas;
  /// The distance between fault nodes.
  Vector spacings;
  /// The rows that a boundary condition governs, so that the fault must leave them alone.
  std::vector<char> is_held, is_held_while_settling;
  std::shared_ptr<const ContactMap> undeformed;

private:
  std::vector<Point> nodal_normals(const std::vector<Point> &positions) const;
  void choose_frame(unsigned node, Point normal, const double *held);
  void write_axes(unsigned node, const Point &normal, double *axes) const;
  void check_contact(const ContactMap &map, const Settings &geometry) const;

  const Traces &traces;
  /// The undeformed tangents and normal of each fault node.
  std::vector<std::array<Point, 3>> frames;
  Vector first_gaps;
};

} // namespace faultnet
