#include "bulk/gravity.h"

#include "base/point_arithmetic.h"
#include "input/no_effect.h"

#include <algorithm>

namespace faultnet {
namespace {

using Interval = std::pair<double, double>;

/// The distances along a ray between which it is inside a simplex, or grazes it.
Interval passage(const Corners &simplex, const Point &start, const Point &direction) {
  Interval inside(0, std::numeric_limits<double>::infinity());
  const std::size_t n = simplex.size();
  const double tolerance = 1e-10 * diameter(simplex);
  for (std::size_t v = 0; v < n; ++v) {
    const Point &base = simplex[(v + 1) % n];
    Point inward = unit(
        cross(simplex[(v + 2) % n] - base, n == 3 ? Point{0, 0, 1} : simplex[(v + 3) % n] - base));
    if (dot(inward, simplex[v] - base) < 0)
      inward = -1. * inward;
    const double depth = dot(inward, start - base) + tolerance;
    const double slope = dot(inward, direction);
    if (slope > 0)
      inside.first = std::max(inside.first, -depth / slope);
    else if (slope < 0)
      inside.second = std::min(inside.second, -depth / slope);
    else if (depth < 0)
      return {0, 0};
  }
  return inside;
}

/// For each point, where the ray up from it is inside a body's cells, sorted.
std::vector<std::vector<Interval>> passages(const SplitMesh &mesh, const SplitMesh::Body &body,
                                            const Bodies &bodies, const std::vector<Point> &points,
                                            const Point &up) {
  std::vector<Box> boxes;
  boxes.reserve(body.cells.size());
  for (const VertexList &cell : body.cells)
    boxes.push_back(bounding_box(mesh.corners(cell)));
  const BoxTree tree(boxes);
  const double reach = bodies.extent.diagonal();
  std::vector<std::vector<Interval>> all(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    for (const unsigned c :
         tree.overlapping(bounding_box({points[i], points[i] + reach * up}).widened(1e-9 * reach)))
      for (const Corners &simplex : simplices_of(mesh.corners(body.cells[c]), bodies.dimension))
        if (const Interval inside = passage(simplex, points[i], up); inside.second > inside.first)
          all[i].push_back(inside);
  for (std::vector<Interval> &intervals : all)
    std::sort(intervals.begin(), intervals.end());
  return all;
}

} // namespace

void Gravity::declare_parameters(Declarations &top_level) {
  top_level.field("Gravity",
                  "The acceleration of gravity, in m/s^2. Give 0 for none. In antiplane shear it "
                  "acts only through a `Normal stress` of `overburden`.",
                  Range::non_negative());
  top_level.numbers("Gravity direction", "A vector of any length. Down the last axis if not set.");
}

Gravity::Gravity(const Settings &top_level, unsigned dimension)
    : strength(top_level.field("Gravity")) {
  direction[dimension - 1] = -1;
  if (!top_level.is_set("Gravity direction"))
    return;
  const std::vector<double> given = top_level.numbers("Gravity direction");
  if (given.size() == dimension)
    std::copy(given.begin(), given.end(), direction.begin());
  if (given.size() != dimension || norm(direction) == 0)
    top_level.fail("Gravity direction",
                   "Give " + std::to_string(dimension) + " numbers, not all zero.");
  direction = unit(direction);
  if (!strength.varies_in_space() && top_level.number("Gravity") == 0)
    report_no_effect(top_level, "Gravity direction",
                     "This has no effect while Gravity is 0. Set that, or remove this key.");
}

Vector Gravity::weight(const Bodies &bodies, const Matrix &mass) const {
  Vector acceleration(bodies.dofs.n_owned());
  const unsigned n = bodies.n_components;
  // Gravity lies in the plane, and in antiplane shear nothing moves in it.
  if (n == 1)
    return acceleration;
  bodies.dofs.communicator().agree_on_errors([&] {
    for (std::size_t dof = 0; dof < acceleration.size(); ++dof)
      acceleration[dof] = strength(bodies.positions[dof / n]) * direction[dof % n];
  });
  Vector force(acceleration.size());
  mass.apply(acceleration.data(), force.data());
  return force;
}

Vector Gravity::overburden(const SplitMesh &mesh, const Bodies &bodies,
                           const std::vector<Point> &points) const {
  Vector pressure(points.size());
  const Point up = -1. * direction;
  const double negligible = 1e-10 * bodies.extent.diagonal();
  std::vector<std::vector<std::vector<Interval>>> by_body;
  for (const SplitMesh::Body &body : mesh.bodies)
    by_body.push_back(passages(mesh, body, bodies, points, up));
  // A ray along a vertical fault is in the bodies on both sides, and takes their mean.
  const auto n_bodies_at = [&](std::size_t ray, double distance) {
    return std::count_if(by_body.begin(), by_body.end(), [&](const auto &rays) {
      return std::any_of(rays[ray].begin(), rays[ray].end(), [&](const Interval &interval) {
        return interval.first <= distance && distance <= interval.second;
      });
    });
  };
  for (std::size_t b = 0; b < by_body.size(); ++b)
    for (std::size_t i = 0; i < points.size(); ++i) {
      // A ray along an edge is inside several simplices at once.
      double done = 0;
      for (const auto &[entry, exit] : by_body[b][i]) {
        const double start = std::max(entry, done);
        constexpr unsigned n_parts = 64;
        const double length = (exit - start) / n_parts;
        for (unsigned k = 0; k < n_parts && length > negligible; ++k) {
          const double distance = start + (k + 0.5) * length;
          const Point point = points[i] + distance * up;
          pressure[i] += length * strength(point) * bodies.list[b].material.at(point).density /
                         n_bodies_at(i, distance);
        }
        done = exit > start ? exit : done;
      }
    }
  return pressure;
}

} // namespace faultnet
