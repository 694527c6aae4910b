#include "base/point_arithmetic.h"
#include "mortar/mortar_integrals.h"
#include "mortar/triangle_rule.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/LU>
#include <boost/container/static_vector.hpp>

namespace faultnet {
namespace {

using Planar = Eigen::Vector2d;
using Shapes = Eigen::Vector4d;
using Polygon = boost::container::static_vector<Planar, 16>;

/// Less of a face than this counts as uncovered.
constexpr double least_cover = 1e-7;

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

/// The normal of a triangle or quadrilateral, times its area.
Point area_vector(const unsigned *nodes, unsigned n, const std::vector<Point> &points) {
  return 0.5 * cross(points[nodes[n - 1]] - points[nodes[0]], points[nodes[2]] - points[nodes[1]]);
}

/// A triangle or quadrilateral, projected into the plane of a lower face.
class PlanarFace {
public:
  PlanarFace(const unsigned *nodes, unsigned n, const std::vector<Point> &points,
             const std::array<Point, 3> &plane)
      : is_quadrilateral(n == 4) {
    std::array<Planar, 4> corners;
    corners.fill(Planar::Zero());
    for (unsigned i = 0; i < n; ++i)
      corners[i] = {dot(points[nodes[i]] - plane[0], plane[1]),
                    dot(points[nodes[i]] - plane[0], plane[2])};
    to_unit << corners[1] - corners[0], corners[2] - corners[0];
    to_unit = to_unit.inverse().eval();
    if (is_quadrilateral) {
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

  Shapes shapes(const Planar &u) const {
    if (!is_quadrilateral)
      return {1 - u.sum(), u.x(), u.y(), 0};
    return {(1 - u.x()) * (1 - u.y()), u.x() * (1 - u.y()), (1 - u.x()) * u.y(), u.prod()};
  }

  bool is_quadrilateral;
  Polygon outline;

private:
  Eigen::Matrix2d to_unit;
  Planar twist = Planar::Zero();
};

/// The weak value of the upper side is its fit by the lower face's polynomials on the covered
/// part, read off at the nodes.
class FaceIntegrator {
public:
  FaceIntegrator(const FaultTraces &fault, const MortarGeometry &geometry)
      : fault(fault), geometry(geometry) {}

  void integrate(std::size_t f, const std::vector<unsigned> &candidates,
                 std::vector<MortarEntry> &entries) {
    const unsigned *nodes = fault.lower.face(f);
    const unsigned n = fault.lower.nodes_per_face;
    const std::vector<Point> &positions = geometry.positions;
    const Point normal = unit(area_vector(nodes, n, positions));
    const Point across = unit(cross(normal, positions[nodes[1]] - positions[nodes[0]]));
    const std::array<Point, 3> plane = {positions[nodes[0]], cross(across, normal), across};
    const PlanarFace lower(nodes, n, positions, plane);
    const double whole = area_of(lower.outline);

    samples.clear();
    for (const unsigned m : candidates) {
      const PlanarFace upper(fault.upper.face(m), fault.upper.nodes_per_face, positions, plane);
      if (area_of(upper.outline) > 0)
        sample(clip(upper.outline, lower.outline), lower, upper, m, whole);
    }
    Shapes areas = Shapes::Zero();
    for (const Sample &point : samples)
      areas += point.weight * lower.shapes(point.unit);
    if (areas.sum() > least_cover)
      fit(lower, nodes, areas * norm(area_vector(nodes, n, geometry.traces.points)), entries);
  }

private:
  struct Sample {
    Planar unit;
    /// As a part of the whole face.
    double weight;
    unsigned upper_face;
    Shapes upper_shapes;
  };

  void sample(const Polygon &segment, const PlanarFace &lower, const PlanarFace &upper,
              unsigned upper_face, double whole) {
    for (std::size_t i = 2; i < segment.size(); ++i) {
      const Planar a = segment[i - 1] - segment[0];
      const Planar b = segment[i] - segment[0];
      const double share = wedge(a, b) / (2 * whole);
      if (!(share > 1e-15))
        continue;
      const std::array<Planar, 3> triangle = {segment[0], segment[i - 1], segment[i]};
      for (const auto &[s, t, weight] :
           triangle_rule(std::max(lower.distortion(triangle), upper.distortion(triangle)))) {
        const Planar point = segment[0] + s * a + t * b;
        samples.push_back({lower.unit_point(point), weight * share, upper_face,
                           upper.shapes(upper.unit_point(point))});
      }
    }
  }

  void fit(const PlanarFace &lower, const unsigned *nodes, const Shapes &areas,
           std::vector<MortarEntry> &entries) const {
    // Monomials about the covered part stay well conditioned as it vanishes.
    Planar least = samples[0].unit;
    Planar most = least;
    for (const Sample &point : samples) {
      least = least.cwiseMin(point.unit);
      most = most.cwiseMax(point.unit);
    }
    const auto monomials = [&](const Planar &unit) {
      const Planar u = (2 * unit - least - most).cwiseQuotient(most - least);
      return Shapes(1, u.x(), u.y(), lower.is_quadrilateral ? u.prod() : 0);
    };
    Eigen::Matrix4d gram = Eigen::Matrix4d::Zero();
    for (const Sample &point : samples)
      gram += point.weight * monomials(point.unit) * monomials(point.unit).transpose();
    if (!lower.is_quadrilateral)
      gram(3, 3) = gram(0, 0);
    Eigen::Matrix4d at_nodes;
    for (int i = 0; i < 4; ++i)
      at_nodes.col(i) = areas[i] * monomials(Planar(i & 1, i >> 1));
    const Eigen::Matrix4d duals = gram.ldlt().solve(at_nodes).transpose();

    Eigen::Matrix4d moments = Eigen::Matrix4d::Zero();
    for (std::size_t q = 0; q < samples.size(); ++q) {
      moments +=
          samples[q].weight * monomials(samples[q].unit) * samples[q].upper_shapes.transpose();
      if (q + 1 < samples.size() && samples[q + 1].upper_face == samples[q].upper_face)
        continue;
      const Eigen::Matrix4d block = duals * moments;
      for (unsigned i = 0; i < fault.lower.nodes_per_face; ++i)
        for (unsigned j = 0; j < fault.upper.nodes_per_face; ++j)
          entries.push_back({nodes[i], fault.upper.face(samples[q].upper_face)[j], block(i, j)});
      moments.setZero();
    }
  }

  const FaultTraces &fault;
  const MortarGeometry &geometry;
  std::vector<Sample> samples;
};

Box box_of(const TraceSide &side, std::size_t f, const std::vector<Point> &points) {
  Box box;
  for (unsigned i = 0; i < side.nodes_per_face; ++i)
    box.include(points[side.face(f)[i]]);
  return box;
}

} // namespace

void integrate_surfaces(const FaultTraces &fault, const MortarGeometry &geometry,
                        std::vector<MortarEntry> &entries) {
  // Boxes reach out along the normal, since curved or open sides stand apart.
  const auto reach = [&](const TraceSide &side, std::size_t f) {
    Box box = box_of(side, f, geometry.positions);
    const Point lift = box.diagonal() / 2 *
                       unit(area_vector(side.face(f), side.nodes_per_face, geometry.positions));
    for (const Point &corner :
         {box.lower + lift, box.lower - lift, box.upper + lift, box.upper - lift})
      box.include(corner);
    return box;
  };
  std::vector<Box> boxes;
  for (std::size_t m = 0; m < fault.upper.n_faces(); ++m)
    boxes.push_back(reach(fault.upper, m));
  const BoxTree tree(boxes);

  const Communicator &ranks = geometry.traces.bulk_layout.communicator();
  FaceIntegrator integrator(fault, geometry);
  std::vector<MortarEntry> own;
  for (auto [f, end] = ranks.share_of(fault.lower.n_faces()); f < end; ++f)
    integrator.integrate(f, tree.overlapping(reach(fault.lower, f)), own);
  own = ranks.gather(own);
  entries.insert(entries.end(), own.begin(), own.end());
}

double nodal_area(const TraceSide &side, const Traces &traces, std::size_t face, unsigned i) {
  const unsigned n = side.nodes_per_face;
  const unsigned *nodes = side.face(face);
  const auto point = [&](unsigned k) { return traces.points[nodes[k]]; };
  if (traces.dimension == 2)
    return LobattoRule::with(n).weights[i] * norm(point(n - 1) - point(0));
  const double area = norm(area_vector(nodes, n, traces.points));
  // Exact for a triangle, and for a plane quadrilateral.
  return n == 3 ? area / 3
                : area / 6 + norm(cross(point(i ^ 1U) - point(i), point(i ^ 2U) - point(i))) / 12;
}

} // namespace faultnet
