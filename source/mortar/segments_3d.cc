#include "mortar/segments.h"

#include "base/point_arithmetic.h"
#include "mortar/face_projection.h"
#include "mortar/triangle_rule.h"

#include <Eigen/Core>
#include <Eigen/LU>
#include <boost/container/static_vector.hpp>

namespace faultnet {
namespace {

using Planar = Eigen::Vector2d;
using Polygon = boost::container::static_vector<Planar, 16>;

double wedge(const Planar &a, const Planar &b) {
  return a.x() * b.y() - a.y() * b.x();
}

double area_of(const Polygon &polygon) {
  double area = 0;
  for (std::size_t i = 2; i < polygon.size(); ++i)
    area += wedge(polygon[i - 1] - polygon[0], polygon[i] - polygon[0]) / 2;
  return area;
}

/// Sutherland and Hodgman's clipping of one convex polygon by another.
Polygon clip(Polygon polygon, const Polygon &window) {
  for (std::size_t e = 0; e < window.size() && !polygon.empty(); ++e) {
    const Planar edge = window[(e + 1) % window.size()] - window[e];
    Polygon kept;
    for (std::size_t i = 0; i < polygon.size() && kept.size() + 2 <= Polygon::capacity(); ++i) {
      const Planar &a = polygon[i];
      const Planar &b = polygon[(i + 1) % polygon.size()];
      const double depth_a = wedge(edge, a - window[e]);
      const double depth_b = wedge(edge, b - window[e]);
      if (depth_a >= 0)
        kept.push_back(a);
      if ((depth_a >= 0) != (depth_b >= 0))
        kept.push_back(a + depth_a / (depth_a - depth_b) * (b - a));
    }
    polygon = kept;
  }
  return polygon;
}

/// A triangle or quadrilateral, projected into the plane of a lower face.
class PlanarFace {
public:
  /// `plane` has its origin and two axes.
  PlanarFace(const FaceCorners &in_space, unsigned n, const std::array<Point, 3> &plane) {
    std::array<Planar, 4> corners;
    corners.fill(Planar::Zero());
    for (unsigned i = 0; i < n; ++i)
      corners[i] = {dot(in_space[i] - plane[0], plane[1]), dot(in_space[i] - plane[0], plane[2])};
    to_unit << corners[1] - corners[0], corners[2] - corners[0];
    to_unit = to_unit.inverse().eval();
    if (n == 4) {
      twist = to_unit * (corners[3] - corners[2] - corners[1] + corners[0]);
      std::swap(corners[2], corners[3]);
    }
    outline.assign(corners.begin(), corners.begin() + n);
  }

  /// The point is u + twist * u.prod() along the sides, which is quadratic in that product.
  Planar unit_point(const Planar &point) const {
    const Planar p = to_unit * (point - outline[0]);
    const double linear = 1 + twist.dot(p.reverse());
    const double root = std::sqrt(std::max(linear * linear - 4 * twist.prod() * p.prod(), 0.));
    return p - 2 * p.prod() / (linear + root) * twist;
  }

  /// As triangle_rule() takes it. The Jacobian is one plus the sum of two terms.
  double distortion(const std::array<Planar, 3> &triangle) const {
    Eigen::Matrix<double, 2, 3> terms;
    for (int v = 0; v < 3; ++v)
      terms.col(v) = twist.cwiseProduct(unit_point(triangle[v]).reverse());
    const double spread = (terms.rowwise().maxCoeff() - terms.rowwise().minCoeff()).sum();
    return spread / (spread + 2 * (1 + terms.colwise().sum().minCoeff()));
  }

  Polygon outline;

private:
  Eigen::Matrix2d to_unit;
  Planar twist = Planar::Zero();
};

void add_samples(const PlanarFace &lower, const PlanarFace &upper, const TraceFace &facing,
                 unsigned degree, std::vector<FaceProjection::Sample> &samples) {
  const Polygon segment = clip(upper.outline, lower.outline);
  for (std::size_t i = 2; i < segment.size(); ++i) {
    const Planar a = segment[i - 1] - segment[0];
    const Planar b = segment[i] - segment[0];
    const double share = wedge(a, b) / (2 * area_of(lower.outline));
    if (!(share > 1e-15))
      continue;
    const std::array<Planar, 3> triangle = {segment[0], segment[i - 1], segment[i]};
    for (const auto &[along, weight] :
         triangle_rule(degree, std::max(lower.distortion(triangle), upper.distortion(triangle)))) {
      const Planar point = segment[0] + along[0] * a + along[1] * b;
      const Planar on_lower = lower.unit_point(point);
      const Planar on_upper = upper.unit_point(point);
      samples.push_back(
          {{on_lower.x(), on_lower.y()}, {on_upper.x(), on_upper.y()}, weight * share, &facing});
    }
  }
}

} // namespace

void integrate_in_3d(const DisplacedFault &geometry, WeakValues &result) {
  const FaultSide &side = geometry.fault.lower;
  const FaultSide &other = geometry.fault.upper;
  FaceProjection projection(geometry.fault);
  for (std::size_t f = 0; f < side.faces.size(); ++f) {
    const FaceCorners corners = side.corners_of(side.faces[f], geometry.positions);
    const Point normal = unit(side.area_vector(corners));
    const Point across = unit(cross(normal, corners[1] - corners[0]));
    const std::array<Point, 3> plane = {corners[0], cross(across, normal), across};
    const PlanarFace lower(corners, side.element.n_corners(), plane);
    projection.samples.clear();
    for (int k = geometry.candidates.starts[f]; k < geometry.candidates.starts[f + 1]; ++k) {
      const TraceFace &facing = other.faces[geometry.candidates.columns[k]];
      const PlanarFace upper(other.corners_of(facing, geometry.positions),
                             other.element.n_corners(), plane);
      if (area_of(upper.outline) > 0)
        add_samples(lower, upper, facing, side.element.degree, projection.samples);
    }
    projection.project(side.faces[f],
                       norm(side.area_vector(side.corners_of(side.faces[f], geometry.points))),
                       corners, result);
  }
}

} // namespace faultnet
