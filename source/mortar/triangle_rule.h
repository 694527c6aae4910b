#pragma once

#include <vector>

namespace faultnet {

/// A point of a quadrature rule on a triangle, by its distances along two sides. The weights add up
/// to one.
struct TrianglePoint {
  double s;
  double t;
  double weight;
};

/// A rule that integrates a quadrilateral's shape functions over a triangle inside it to round-off.
/// They are polynomials only on a parallelogram. `distortion`, from 0 to 1, is the spread of the
/// quadrilateral's Jacobian over the triangle, divided by twice its middle value.
const std::vector<TrianglePoint> &triangle_rule(double distortion);

} // namespace faultnet
