#include "mesh/outer_surface.h"

#include "base/point_arithmetic.h"

#include <algorithm>

namespace faultnet {
namespace {

/// Faces that meet at a larger angle, in radians, make a corner and not a curve.
constexpr double sharpest_bend = 0.75;

} // namespace

// A chord of length l, which turns by a from one face to the next, is l a / 8 from its arc. Twice
// that leaves room for uneven cells.
OuterSurface::OuterSurface(const SplitMesh &mesh) {
  const std::vector<VertexList> &faces = mesh.outer_faces;
  std::multimap<unsigned, Point> normals_at;
  for (const VertexList &face : faces)
    for (const unsigned vertex : face)
      normals_at.emplace(vertex, unit(area_vector(mesh.corners(face), {})));
  for (const VertexList &face : faces) {
    const Corners corners = mesh.corners(face);
    const Point normal = unit(area_vector(corners, {}));
    double bend = 0;
    for (const unsigned vertex : face)
      for (auto [other, end] = normals_at.equal_range(vertex); other != end; ++other)
        if (const double angle = std::atan2(norm(cross(normal, other->second)),
                                            std::abs(dot(normal, other->second)));
            angle < sharpest_bend)
          bend = std::max(bend, angle);
    if (bend > 1e-6)
      for (const Corners &facet : QuadraticMap(corners, mesh.dimension - 1, mesh.middles).facets())
        facets.push_back({facet, diameter(corners) * bend / 4});
  }
}

std::optional<Point> OuterSurface::stand_in_for(const Point &point) const {
  std::optional<Point> nearest;
  for (const auto &[corners, reach] : facets)
    if (const Point closest = closest_point(corners, point);
        norm(closest - point) < std::min(reach, nearest ? norm(*nearest - point) : reach))
      nearest = closest;
  return nearest;
}

} // namespace faultnet
