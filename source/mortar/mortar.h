#pragma once

#include "mortar/contact_map.h"
#include "mortar/neighbours.h"

namespace faultnet {

/// Builds contact maps, with nodal normals on the displaced geometry.
class Mortar {
public:
  /// For each component of each fault node, `held` is 0 if no boundary prescribes it, 1 if one does
  /// after the initial equilibrium, and 2 if one always does.
  /// Throws an InputError if the sides of a fault do not touch.
  Mortar(const Traces &traces, const Vector &held, const Settings &geometry);

  /// For a displacement of the bulk. Faults that do not `move` keep their first contact.
  /// Collective.
  ContactMap map(const Vector &displacement, const std::vector<char> &moves) const;
  /// The same for a displacement of the traces.
  ContactMap map_traces(const Vector &displacement, const std::vector<char> &moves) const;

  /// Whether enough of a node is in contact to determine its traction. If not, and it has any
  /// contact, it is at the *edge of contact*.
  bool is_supported(const ContactMap &map, unsigned node) const {
    return map.areas[node] >= supporting_areas[node];
  }

  /// Of each fault node's part of the fault, in contact or not.
  Vector full_areas;
  /// The same for the nodes of both sides.
  Vector trace_areas;
  /// One face supports a node, as at the end of any mesh. This is half of its share in the
  /// smallest, so that edges which lie on nodes are well clear of it. For the nodes of both sides.
  Vector supporting_areas;
  /// The distance between fault nodes.
  Vector spacings;
  /// The rows that a boundary condition governs, so that the fault must leave them alone.
  std::vector<char> is_held, is_held_while_settling;
  std::shared_ptr<const ContactMap> undeformed;
  Neighbours neighbours;

private:
  Rows map_fault(const FaultTraces &fault, const Vector &displacement, bool moves,
                 ContactMap &map) const;
  void choose_frame(unsigned node, Point normal, const Point &guide, const double *held);
  void write_axes(unsigned node, const Point &normal, double *axes) const;
  void check_contact(const ContactMap &map, const Settings &geometry) const;

  const Traces &traces;
  /// The undeformed tangents and normal of each fault node.
  std::vector<std::array<Point, 3>> frames;
  Vector first_gaps;
};

} // namespace faultnet
