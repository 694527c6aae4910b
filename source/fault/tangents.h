#pragma once

#include "fault/network.h"

namespace faultnet {

/// Where the first tangents of a fault in three dimensions point.
///
/// One axis serves the whole fault: x, or y if the fault's mean normal is near x. The tangent is
/// that axis projected onto the fault. Where a fault bends so far that it faces the axis, the
/// projection would reverse, so the tangent of the mean plane turns with the normal instead.
class TangentRule {
public:
  /// `normals` has the unit normals of this rank's fault nodes. Collective.
  TangentRule(const FaultNetwork &network, const FaultSide &side,
              const std::vector<Point> &normals);

  /// The axis for a plane with this unit normal.
  static Point axis_for(const Point &normal);

  /// A vector whose projection onto the fault is along the first tangent at this normal.
  Point guide(const Point &normal) const;

private:
  Point mean_normal{};
  Point axis{};
  /// The share of the turned tangent: from 0, for a fault that keeps clear of the axis, to 1.
  double turned_share = 0;
};

/// The unit vector along a vector's projection onto the plane with this unit normal.
Point along_plane(const Point &vector, const Point &normal);

} // namespace faultnet
