#include "fault/fault_side.h"

#include "base/point_arithmetic.h"

namespace faultnet {

FaceCorners FaultSide::corners_of(const TraceFace &face,
                                  const std::vector<Point> &positions) const {
  FaceCorners corners{};
  unsigned v = 0;
  for (const TraceFace::Term &term : face.terms) {
    // Terms and corners are both sorted by shape function.
    v += term.shape > element.corners[v] ? 1 : 0;
    if (term.shape == element.corners[v])
      corners[v] = corners[v] + term.weight * positions[term.node];
  }
  return corners;
}

Point FaultSide::area_vector(const FaceCorners &corners) const {
  const Point diagonal = corners[element.n_corners() - 1] - corners[0];
  return element.dimension() == 1 ? Point{-diagonal[1], diagonal[0], 0}
                                  : 0.5 * cross(diagonal, corners[2] - corners[1]);
}

double FaultSide::jacobian(const FaceCorners &corners, const FaceElement::UnitPoint &point) const {
  if (element.n_corners() < 4)
    return norm(area_vector(corners));
  const Point twist = corners[3] - corners[2] - corners[1] + corners[0];
  return dot(unit(area_vector(corners)), cross(corners[1] - corners[0] + point[1] * twist,
                                               corners[2] - corners[0] + point[0] * twist));
}

FaceElement::Values FaultSide::shape_integrals(const TraceFace &face,
                                               const std::vector<Point> &positions) const {
  const FaceCorners corners = corners_of(face, positions);
  FaceElement::Values integrals{};
  FaceElement::Values shapes{};
  for (const auto &[point, weight] : element.quadrature) {
    element.evaluate(point, shapes.data());
    const double share = weight * jacobian(corners, point);
    for (unsigned i = 0; i < element.n_shapes(); ++i)
      integrals[i] += share * shapes[i] * face.stretch(i);
  }
  return integrals;
}

std::vector<TraceFace::Bend> FaultSide::bends_of(const std::vector<Point> &support_points) const {
  FaceCorners corners{};
  for (unsigned v = 0; v < element.n_corners(); ++v)
    corners[v] = support_points[element.corners[v]];
  const auto on_straight_face = [&](const FaceElement::UnitPoint &point) {
    Point sum{};
    for (unsigned v = 1; v < element.n_corners(); ++v)
      sum = sum + element.corner_values(point)[v] * (corners[v] - corners[0]);
    return sum;
  };
  std::vector<Point> offsets;
  for (unsigned i = 0; i < element.n_shapes(); ++i)
    offsets.push_back(support_points[i] - corners[0] - on_straight_face(element.unit_points[i]));
  if (std::all_of(offsets.begin(), offsets.end(), [&](const Point &offset) {
        return norm(offset) < 1e-6 * norm(corners[1] - corners[0]);
      }))
    return {};

  FaceElement::Values shapes{};
  const auto position = [&](double s, double t) {
    element.evaluate({s, t}, shapes.data());
    Point sum = on_straight_face({s, t});
    // The Bezier function of a triangle's edge is one half at its middle.
    for (unsigned i = 0; i < element.n_shapes(); ++i)
      sum = sum + (element.n_corners() == 3 ? 2 : 1) * shapes[i] * offsets[i];
    return sum;
  };
  std::vector<TraceFace::Bend> bends(element.n_shapes());
  FaceElement::Values straight{};
  for (const auto &[point, weight] : element.quadrature) {
    // Central differences are exact on a face of order 2.
    const auto [s, t] = point;
    const Point along = position(s + 0.5, t) - position(s - 0.5, t);
    const Point normal = element.dimension() == 1
                             ? cross({0, 0, 1}, along)
                             : (element.n_corners() == 3 ? 0.5 : 1) *
                                   cross(along, position(s, t + 0.5) - position(s, t - 0.5));
    element.evaluate(point, shapes.data());
    for (unsigned i = 0; i < element.n_shapes(); ++i) {
      straight[i] += weight * shapes[i] * jacobian(corners, point);
      bends[i].stretch += weight * shapes[i] * norm(normal);
      bends[i].tilt = bends[i].tilt + weight * shapes[i] * (normal - area_vector(corners));
    }
  }
  for (unsigned i = 0; i < element.n_shapes(); ++i)
    bends[i].stretch /= straight[i];
  return bends;
}

void FaultSide::find_normals(const std::vector<Point> &positions,
                             std::vector<Point> &normals) const {
  Point *const owned = normals.data() + first_node;
  std::fill_n(owned, n_nodes, Point{});
  for (const TraceFace &face : faces) {
    // Weighted by area, so that a uniform pressure on a curved fault balances at each node.
    const Point normal =
        area_vector(element.dimension() == 1 ? FaceCorners{positions[face.terms.front().node],
                                                           positions[face.terms.back().node]}
                                             : corners_of(face, positions));
    for (const TraceFace::Term &term : face.terms)
      if (term.place < n_nodes)
        owned[term.place] =
            owned[term.place] + term.weight * element.means[term.shape] * normal +
            term.weight * (face.bends.empty() ? Point{} : face.bends[term.shape].tilt);
  }
  std::transform(owned, owned + n_nodes, owned, unit);
}

} // namespace faultnet
