#pragma once

#include <array>
#include <vector>

namespace faultnet {

/// The shape functions that the bodies' elements leave on a segment, triangle or quadrilateral.
///
/// They are numbered row by row, with the first coordinate running fastest. They are Lagrange's on
/// Gauss-Lobatto points, but Bezier's on a quadratic triangle (see Discretization), so each has a
/// positive integral.
class FaceElement {
public:
  /// On the unit segment, triangle or square.
  using UnitPoint = std::array<double, 2>;
  static constexpr unsigned max_shapes = 25;
  using Values = std::array<double, max_shapes>;

  struct QuadraturePoint {
    UnitPoint point;
    double weight;
  };
  /// The weights add up to one.
  using Quadrature = std::vector<QuadraturePoint>;

  FaceElement(unsigned n_corners, unsigned degree);

  unsigned n_corners() const { return corners.size(); }
  unsigned n_shapes() const { return unit_points.size(); }
  /// 1 or 2.
  unsigned dimension() const { return n_corners() == 2 ? 1 : 2; }

  void evaluate(const UnitPoint &point, double *values) const;

  /// The linear or bilinear functions of the corners, which map the unit face to a real one.
  std::array<double, 4> corner_values(const UnitPoint &point) const {
    const auto [s, t] = point;
    if (n_corners() < 4)
      return {1 - s - t, s, t, 0};
    return {(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t};
  }

  unsigned degree;
  /// The shape function of each corner, in deal.II's order of vertices.
  std::vector<unsigned> corners;
  std::vector<UnitPoint> unit_points;
  /// The mean of each shape function over the unit face.
  std::vector<double> means;
  /// Exact for the mass matrix of a plane face.
  Quadrature quadrature;
  /// The segments or triangles between the support points, which turn like the face.
  std::vector<std::vector<unsigned>> facets;

private:
  void add_facets();

  /// The Gauss-Lobatto points, and what makes each one's Lagrange polynomial 1 there.
  std::vector<double> abscissae, normalizations;
};

} // namespace faultnet
