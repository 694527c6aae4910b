#include "waves/absorbing_layers.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "waves/cell_batch.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace faultnet {
namespace {

/// What would come back of a P wave that meets a layer head on, if the mesh had no error.
constexpr double reflection = 1e-4;

/// Per time that the fastest wave takes across the bodies.
constexpr double relative_shift = 0.5;

/// Between two walls, or under soft rock, some elastic waves have their crests run against their
/// energy. A perfect layer lets those grow. This share of its absorption along the boundary stops
/// them, and sends back a few percent (Meza-Fajardo and Papageorgiou 2008).
constexpr double crosswise_share = 0.03;

/// From this ratio of the shear waves' speeds on, the rock at a boundary guides waves.
constexpr double guiding_contrast = 1.1;

/// The default thickness, and the least, in node spacings.
constexpr double usual_spacings = 8;
constexpr double fewest_spacings = 3;

/// The faces of a boundary whose normals agree to a few degrees.
struct Facing {
  std::array<long, 3> direction;
  double area = 0;
  /// Integrals over them.
  Point normal{}, position{};
  double depth = 0;
  /// The fastest wave's speed, and the range of the shear wave's.
  double speed = 0, slowest = 1e300, fastest = 0;
  /// The least height of a point along its own normal, over the middle of the bodies.
  double least_height = 1e300;

  void include(const Facing &other) {
    *this = {other.direction,
             area + other.area,
             normal + other.normal,
             position + other.position,
             depth + other.depth,
             std::max(speed, other.speed),
             std::min(slowest, other.slowest),
             std::max(fastest, other.fastest),
             std::min(least_height, other.least_height)};
  }
};

Point middle_of(const Bodies &bodies) {
  return 0.5 * (bodies.extent.lower + bodies.extent.upper);
}

std::vector<Facing> facings_of(const Bodies &bodies, const std::string &boundary) {
  std::map<std::array<long, 3>, Facing> found;
  const std::vector<SurfaceShare> shares = surface_shares(bodies, boundary);
  bodies.ranks().agree_on_errors([&] {
    for (const SurfaceShare &at : shares) {
      const Properties rock = bodies.list[at.body].material.at(at.inside);
      // Twelve steps keep the normals of 30 and 45 degrees away from the edges of the bins.
      const Point scaled = 12. * at.normal;
      const std::array direction = {std::lround(scaled[0]), std::lround(scaled[1]),
                                    std::lround(scaled[2])};
      found[direction].include(
          {direction, at.weight, at.weight * at.normal, at.weight * at.point, at.weight * at.depth,
           bodies.n_components == 1 ? rock.s_wave_speed() : rock.p_wave_speed(),
           rock.s_wave_speed(), rock.s_wave_speed(), dot(at.normal, at.point - middle_of(bodies))});
    }
  });
  const auto values_of = [](const auto &map) {
    std::vector<Facing> values;
    values.reserve(map.size());
    for (const auto &[direction, facing] : map)
      values.push_back(facing);
    return values;
  };
  const std::vector<Facing> all = bodies.ranks().gather(values_of(found));
  found.clear();
  for (const Facing &facing : all)
    found[facing.direction].include(facing);
  return values_of(found);
}

/// Whether there is a direction in which no boundary absorbs, either way.
bool has_opposite_walls(const Bodies &bodies, const BoundaryConditions &boundary) {
  std::array<Point, 3> sum = {Point{}, Point{}, Point{0, 0, bodies.dimension == 2 ? 1. : 0.}};
  for (const BoundaryConditions::AbsorbingEdge &edge : boundary.absorbing)
    for (const Facing &facing : facings_of(bodies, edge.name))
      for (unsigned d = 0; d < 3; ++d)
        sum[d] = sum[d] + unit(facing.normal)[d] * unit(facing.normal);
  return dot(sum[0], cross(sum[1], sum[2])) < 0.1;
}

/// The least and the largest of normal . x over the bodies, and the largest where friction acts.
struct Heights {
  Heights(const Bodies &bodies, const Faults &faults, const Point &normal) {
    std::array<double, 3> largest = {-1e300, -1e300, -1e300};
    for (const Point &point : bodies.positions) {
      largest[0] = std::max(largest[0], -dot(normal, point));
      largest[1] = std::max(largest[1], dot(normal, point));
    }
    for (unsigned node = 0; node < faults.network.n_nodes; ++node)
      if (faults.conditions.is_frictional(node))
        largest[2] = std::max(largest[2], dot(normal, faults.network.points[node]));
    bodies.ranks().max(largest.data(), largest.size());
    std::tie(least, most, of_friction) = std::tuple(-largest[0], largest[1], largest[2]);
  }

  double least, most, of_friction;
};

} // namespace

AbsorbingLayers::AbsorbingLayers(const Bodies &bodies, const BoundaryConditions &boundary,
                                 const Faults &faults, bool loaded_between_events)
    : dimension(bodies.dimension),
      is_between_walls(bodies.n_components > 1 && has_opposite_walls(bodies, boundary)) {
  for (const BoundaryConditions::AbsorbingEdge &edge : boundary.absorbing)
    add_layer(bodies, edge, faults, loaded_between_events);
  share_overlaps();
}

void AbsorbingLayers::add_layer(const Bodies &bodies, const BoundaryConditions::AbsorbingEdge &edge,
                                const Faults &faults, bool loaded_between_events) {
  const bool is_given = edge.settings.is_set("Absorbing layer");
  const auto go_without = [&](const std::string &reason) {
    if (edge.is_held)
      edge.settings.fail(is_given ? "Absorbing layer" : "Absorbing",
                         "A boundary with a Velocity absorbs only through a layer, and " + reason +
                             ". Change that, or remove Absorbing.");
    if (is_given && edge.settings.number("Absorbing layer") > 0)
      edge.settings.fail("Absorbing layer", "There can be no such layer, since " + reason +
                                                ". Change that, or remove this key.");
    remarks.push_back("Boundary " + edge.name + " has dashpots alone, which reflect part of an " +
                      "oblique wave, since " + reason + ".");
  };
  if (is_given && edge.settings.number("Absorbing layer") == 0)
    return go_without("its Absorbing layer is 0");
  if (edge.has_changing_traction || (edge.has_velocity && !loaded_between_events))
    return go_without("a layer would absorb the load that it is given");

  if (is_between_walls && !is_given && !edge.is_held)
    return go_without("it lies between two walls, where a layer would do little better");

  const std::vector<Facing> facings = facings_of(bodies, edge.name);
  Facing whole;
  std::vector<Heights> heights;
  double clearance = 1e300;
  double depth = 1e300;
  for (const Facing &facing : facings) {
    whole.include(facing);
    const Heights &along = heights.emplace_back(bodies, faults, unit(facing.normal));
    clearance = std::min(clearance, along.most - along.of_friction);
    depth = std::min(depth, along.most - along.least);
  }
  const double spacing = whole.depth / whole.area / bodies.degree;
  // Round-off in the sums must not decide which cells a layer touches.
  const double thickness =
      is_given ? edge.settings.number("Absorbing layer")
               : std::stod(format(std::min({usual_spacings * spacing, clearance / 2, depth / 3})));
  if (clearance <= (is_given ? thickness : 2 * fewest_spacings * spacing))
    return go_without(clearance < spacing ? "friction acts right up to it"
                                          : "friction acts " + format(clearance, 3) + " m from it");
  if (thickness < 0.999 * fewest_spacings * spacing)
    return go_without("a layer needs " + format(fewest_spacings * spacing, 3) +
                      " m on cells of this size");
  for (std::size_t k = 0; k < facings.size(); ++k)
    if (heights[k].most - dot(unit(facings[k].normal), middle_of(bodies)) >
        facings[k].least_height + thickness / 2 + bodies.extent.diagonal() / 100)
      return go_without("the bodies are not convex there");

  const bool guides_waves = is_between_walls || (bodies.n_components > 1 &&
                                                 whole.fastest > guiding_contrast * whole.slowest);
  for (std::size_t k = 0; k < facings.size(); ++k)
    planes.push_back({edge.name, unit(facings[k].normal), 1 / facings[k].area * facings[k].position,
                      heights[k].most - thickness, thickness,
                      -1.5 * std::log(reflection) * whole.speed / thickness,
                      guides_waves ? crosswise_share : 0});
  shift = std::max(shift, relative_shift * whole.speed / bodies.extent.diagonal());
  remarks.push_back("Boundary " + edge.name + " has an absorbing layer of " + format(thickness, 4) +
                    " m, in which the motion is not the model's.");
}

// The planes of a curved boundary lie almost on each other, and would add up to too much.
void AbsorbingLayers::share_overlaps() {
  for (Plane &plane : planes) {
    const Point outermost =
        plane.centre +
        (plane.start + plane.thickness - dot(plane.normal, plane.centre)) * plane.normal;
    double n_overlapping = 0;
    for (const Plane &other : planes)
      n_overlapping += std::pow(dot(plane.normal, other.normal), 2) * other.ramp(outermost);
    plane.strength /= n_overlapping;
  }
}

double AbsorbingLayers::Plane::ramp(const Point &point) const {
  const double part = std::max(dot(normal, point) - start, 0.) / thickness;
  return part * part;
}

SymmetricTensor AbsorbingLayers::at(const Point &point) const {
  SymmetricTensor absorption{};
  for (const Plane &plane : planes)
    if (const double rate = plane.strength * plane.ramp(point); rate > 0)
      for (unsigned i = 0; i < 3; ++i)
        for (unsigned j = i; j < 3; ++j)
          absorption[symmetric_index(3, i, j)] +=
              rate *
              (plane.normal[i] * plane.normal[j] + (i == j && i < dimension ? plane.crosswise : 0));
  return absorption;
}

std::optional<std::string> AbsorbingLayers::boundary_at(const Point &point) const {
  // A layer that starts on the faces of cells leaves those before it alone.
  for (const Plane &plane : planes)
    if (dot(plane.normal, point) > plane.start + 1e-4 * plane.thickness)
      return plane.boundary;
  return std::nullopt;
}

} // namespace faultnet
