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

FaceElement::Values FaultSide::shape_integrals(const FaceCorners &corners) const {
  FaceElement::Values integrals{};
  FaceElement::Values shapes{};
  for (const auto &[point, weight] : element.quadrature) {
    element.evaluate(point, shapes.data());
    const double share = weight * jacobian(corners, point);
    for (unsigned i = 0; i < element.n_shapes(); ++i)
      integrals[i] += share * shapes[i];
  }
  return integrals;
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
        owned[term.place] = owned[term.place] + term.weight * element.means[term.shape] * normal;
  }
  std::transform(owned, owned + n_nodes, owned, unit);
}

} // namespace faultnet
