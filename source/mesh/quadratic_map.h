#pragma once

#include "mesh/shapes.h"

namespace faultnet {

/// Where a mesh of order 2 has the middles of those edges, faces and cells that are curved. They go
/// by the positions of their corners, so that splitting and renumbering do not concern them.
class Middles {
public:
  /// Leaves out a middle that is at the centre of the corners.
  void add(Corners corners, const Point &middle);
  /// Null if it was left out.
  const Point *find(Corners corners) const;

  /// Straightens every edge and face of a cell.
  void remove_within(const Corners &cell);

  bool empty() const { return points.empty(); }

private:
  std::map<Corners, Point> points;
};

/// The map of a cell or face of order 2 from the unit simplex, square or cube.
class QuadraticMap {
public:
  /// `corners` are in deal.II's order, and `dimension` is their own.
  QuadraticMap(Corners corners, unsigned dimension, const Middles &middles);

  bool is_curved() const { return !bulges.empty(); }

  Point position(const Point &unit) const;

  /// From the straight cell to the curved one. Simplices that share the point agree on every bit.
  Point offset(const Point &unit) const;

  /// The smallest Jacobian determinant of a cell, at its nodes of order 2.
  double smallest_jacobian() const;

  /// Segments or triangles that follow a face closely.
  std::vector<Corners> facets() const;

private:
  /// A term that is `height` at the middle of an edge, face or cell, and zero at its rim.
  struct Bulge {
    Point middle;
    Point height;
  };

  bool is_simplex() const { return corners.size() == dimension + 1; }

  /// The unit points of the nodes of order 2, the corners first and then by their dimension.
  std::vector<Point> nodes() const;
  double corner_weight(unsigned corner, const Point &unit) const;
  double bulge_weight(const Point &middle, const Point &unit) const;

  Corners corners;
  unsigned dimension;
  std::vector<Bulge> bulges;
};

} // namespace faultnet
