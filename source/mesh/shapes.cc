#include "mesh/shapes.h"

#include "base/format.h"
#include "base/point_arithmetic.h"

#include <algorithm>

namespace faultnet {

Corners corners_of(const std::vector<Point> &points, const VertexList &vertices) {
  Corners corners;
  for (const unsigned vertex : vertices)
    corners.push_back(points[vertex]);
  return corners;
}

Point centre(const Corners &corners) {
  Point sum{};
  for (const Point &corner : corners)
    sum = sum + corner;
  return (1. / static_cast<double>(corners.size())) * sum;
}

Box bounding_box(const Corners &corners) {
  Box box;
  for (const Point &corner : corners)
    box.include(corner);
  return box;
}

double diameter(const Corners &corners) {
  double longest = 0;
  for (std::size_t i = 0; i < corners.size(); ++i)
    for (std::size_t j = 0; j < i; ++j)
      longest = std::max(longest, norm(corners[i] - corners[j]));
  return longest;
}

std::vector<VertexList> faces_of(const VertexList &cell, unsigned dimension) {
  const bool is_simplex = cell.size() == dimension + 1;
  std::vector<VertexList> faces(is_simplex ? dimension + 1 : 2 * dimension);
  for (unsigned f = 0; f < faces.size(); ++f)
    for (unsigned v = 0; v < cell.size(); ++v)
      if (is_simplex ? v != f : (v >> (f / 2) & 1U) == f % 2)
        faces[f].push_back(cell[v]);
  return faces;
}

double smallest_jacobian(const Corners &cell, unsigned dimension) {
  const bool is_simplex = cell.size() == dimension + 1;
  double smallest = std::numeric_limits<double>::infinity();
  for (unsigned v = 0; v < (is_simplex ? 1 : cell.size()); ++v) {
    std::array<Point, 3> edges = {Point{}, Point{}, Point{0, 0, 1}};
    for (unsigned d = 0; d < dimension; ++d)
      edges[d] = is_simplex ? cell[d + 1] - cell[0] : cell[v | 1U << d] - cell[v & ~(1U << d)];
    smallest = std::min(smallest, dot(cross(edges[0], edges[1]), edges[2]));
  }
  return smallest;
}

bool is_inverted(const Corners &cell, unsigned dimension) {
  return !(smallest_jacobian(cell, dimension) > 1e-12 * std::pow(diameter(cell), dimension));
}

std::string describe_inverted(const std::string &body, const Corners &cell, unsigned dimension) {
  return "The cell of body '" + body + "' at " + format(centre(cell), dimension) +
         " is inverted or degenerate. Mesh the body again.";
}

Point area_vector(const Corners &face, const Point &inside) {
  const Point diagonal = face.back() - face[0];
  const Point normal =
      face.size() == 2 ? cross({0, 0, 1}, diagonal) : 0.5 * cross(diagonal, face[2] - face[1]);
  return std::copysign(1., dot(normal, centre(face) - inside)) * normal;
}

std::vector<Corners> simplices_of(const Corners &corners, unsigned dimension) {
  if (corners.size() == dimension + 1)
    return {corners};
  // One simplex for each path along the edges from the first corner to the last.
  std::vector<Corners> simplices;
  std::array<unsigned, 3> directions = {0, 1, 2};
  do {
    Corners &simplex = simplices.emplace_back(1, corners[0]);
    for (unsigned d = 0, v = 0; d < dimension; ++d)
      simplex.push_back(corners[v |= 1U << directions[d]]);
  } while (std::next_permutation(directions.begin(), directions.begin() + dimension));
  return simplices;
}

Point closest_point(const Corners &simplex, const Point &point) {
  const auto on_segment = [&](const Point &a, const Point &b) {
    return a + std::clamp(dot(point - a, b - a) / dot(b - a, b - a), 0., 1.) * (b - a);
  };
  Point closest = on_segment(simplex[0], simplex[1]);
  if (simplex.size() == 2)
    return closest;
  const Point normal = unit(cross(simplex[1] - simplex[0], simplex[2] - simplex[0]));
  bool is_inside = true;
  for (unsigned i = 0; i < 3; ++i) {
    const Point &a = simplex[i];
    const Point &b = simplex[(i + 1) % 3];
    is_inside = is_inside && dot(cross(b - a, point - a), normal) >= 0;
    if (const Point candidate = on_segment(a, b); norm(candidate - point) < norm(closest - point))
      closest = candidate;
  }
  return is_inside ? point - dot(point - simplex[0], normal) * normal : closest;
}

double measure(const Corners &simplex) {
  const Point edge = simplex[1] - simplex[0];
  return simplex.size() == 2 ? norm(edge) : norm(cross(edge, simplex[2] - simplex[0])) / 2;
}

VertexList sorted(VertexList face) {
  std::sort(face.begin(), face.end());
  return face;
}

Corners sorted(Corners face) {
  std::sort(face.begin(), face.end());
  return face;
}

} // namespace faultnet
