#include "fault/wall_rock.h"

#include "base/point_arithmetic.h"

#include <algorithm>

namespace faultnet {
namespace {

/// Whether a material jumps between the first two of three evenly spaced points.
bool jumps(const Properties &surface, const Properties &shallow, const Properties &deep) {
  const auto differs = [&](double Properties::*property, double size) {
    // A smooth field changes about as much again, or is too flat to matter.
    return std::abs(shallow.*property - surface.*property) >
           4 * std::abs(deep.*property - shallow.*property) + 1e-3 * size;
  };
  return differs(&Properties::shear_modulus, shallow.shear_modulus) ||
         differs(&Properties::lambda, shallow.shear_modulus) ||
         differs(&Properties::density, shallow.density);
}

/// The material along one side of a fault.
class SideSampler {
public:
  SideSampler(const Bodies &bodies, const WholeSide &side)
      : bodies(bodies), faces(side.faces), element(side.element), tree(boxes()) {}

  Properties at(const Point &point) const {
    std::vector<unsigned> touching = tree.overlapping(bounding_box({point}));
    if (touching.empty()) {
      const auto centre_of = [&](unsigned f) { return centre(faces[f].points); };
      const unsigned f =
          tree.nearest(point, [&](unsigned k) { return norm(centre_of(k) - point); });
      const std::optional<Properties> inside = beyond_jump(centre_of(f), faces[f]);
      return inside ? *inside : material_of(faces[f]).at(point);
    }
    // Where a side passes from one body to the next, the margins hold points of both.
    const BoundaryFace &nearest =
        faces[*std::min_element(touching.begin(), touching.end(), [&](unsigned a, unsigned b) {
          return distance(point, faces[a]) < distance(point, faces[b]);
        })];
    touching.erase(std::remove_if(touching.begin(), touching.end(),
                                  [&](unsigned f) { return faces[f].body != nearest.body; }),
                   touching.end());
    // A layer that crosses the fault here is no jump at the fault: some cell has the point's value.
    std::optional<Properties> inside;
    for (const unsigned f : touching)
      if (!(inside = beyond_jump(point, faces[f])))
        break;
    return inside ? *inside : material_of(nearest).at(point);
  }

private:
  const Material &material_of(const BoundaryFace &face) const {
    return bodies.list[face.body].material;
  }

  double distance(const Point &point, const BoundaryFace &face) const {
    double least = std::numeric_limits<double>::infinity();
    for (const std::vector<unsigned> &facet : element.facets)
      least = std::min(least, norm(closest_point(corners_of(face.points, facet), point) - point));
    return least;
  }

  /// The margin lets them hold the nodes of the other side, if that is curved and meshed apart.
  std::vector<Box> boxes() const {
    std::vector<Box> all;
    for (const BoundaryFace &face : faces) {
      const Corners &corners = face.points;
      all.push_back(bounding_box(corners).widened(
          0.1 * std::min(diameter(corners), norm(face.inside - centre(corners)))));
    }
    return all;
  }

  /// The material a little way into a face's cell, if it jumps on the way there. The way is long
  /// enough to get past a curve of which the face is only a chord.
  std::optional<Properties> beyond_jump(const Point &point, const BoundaryFace &face) const {
    const Material &material = material_of(face);
    const Point step = 0.3 * (face.inside - point);
    const Properties shallow = material.at(point + step);
    return jumps(material.at(point), shallow, material.at(point + 2. * step))
               ? std::optional(shallow)
               : std::nullopt;
  }

  const Bodies &bodies;
  const std::vector<BoundaryFace> &faces;
  const FaceElement &element;
  BoxTree tree;
};

} // namespace

WallRock::WallRock(const Bodies &bodies, const FaultNetwork &network,
                   const std::vector<WholeSide> &sides)
    : materials(network.n_nodes) {
  network.ranks().agree_on_errors([&] {
    for (std::size_t f = 0; f < network.faults.size(); ++f)
      for (const bool is_upper : {false, true}) {
        const Fault &fault = network.faults[f];
        const bool is_meshed = fault.other_side == OtherSide::meshed;
        const SideSampler sampler(bodies,
                                  sides[is_upper && is_meshed ? network.faults.size() + f : f]);
        for (auto [node, end] = fault.lower.entries(); node < end; ++node)
          materials[node][is_upper ? 1 : 0] = sampler.at(network.points[node]);
      }
  });
  for (unsigned node = 0; node < network.n_nodes; ++node) {
    shear_moduli.push_back(mean_at(node, &Properties::shear_modulus));
    // No waves go into a rigid wall.
    const double n_moving_sides =
        network.faults[network.fault_of[node]].other_side == OtherSide::rigid ? 1 : 2;
    radiation_damping.push_back(
        mean_at(node, [](const Properties &side) { return side.density * side.s_wave_speed(); }) /
        n_moving_sides);
  }
}

double WallRock::mean_at(unsigned node,
                         const std::function<double(const Properties &)> &property) const {
  const auto &[lower, upper] = materials[node];
  return 2 / (1 / property(lower) + 1 / property(upper));
}

} // namespace faultnet
