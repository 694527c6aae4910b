#include "fault/tangents.h"

#include "base/point_arithmetic.h"

#include <algorithm>

namespace faultnet {
namespace {

/// Cosines between a normal and an axis. The projection serves up to the first (26 degrees), and
/// has faded out at the second (14 degrees).
constexpr double near_axis = 0.9;
constexpr double at_axis = 0.97;

} // namespace

Point along_plane(const Point &vector, const Point &normal) {
  return unit(vector - dot(vector, normal) * normal);
}

Point TangentRule::axis_for(const Point &normal) {
  return std::abs(normal[0]) < near_axis ? Point{1, 0, 0} : Point{0, 1, 0};
}

TangentRule::TangentRule(const FaultNetwork &network, const FaultSide &side,
                         const std::vector<Point> &normals) {
  const Communicator &ranks = network.ranks();
  double area = 0;
  Point first_normal{};
  for (auto [node, end] = side.entries(); node < end; ++node) {
    mean_normal = mean_normal + network.areas[node] * normals[node];
    area += network.areas[node];
    if (network.global_nodes[node] == side.first_global_node)
      first_normal = normals[node];
  }
  ranks.sum(mean_normal.data(), mean_normal.size());
  ranks.sum(first_normal.data(), first_normal.size());
  // The normals of a tube cancel.
  mean_normal = norm(mean_normal) > 1e-2 * ranks.sum(area) ? unit(mean_normal) : first_normal;
  axis = axis_for(mean_normal);
  for (auto [node, end] = side.entries(); node < end; ++node)
    turned_share = std::clamp(
        (std::abs(dot(normals[node], axis)) - near_axis) / (at_axis - near_axis), turned_share, 1.);
  turned_share = ranks.max(turned_share);
}

Point TangentRule::guide(const Point &normal) const {
  if (turned_share == 0)
    return axis;
  // The least rotation from the mean normal to this one. For opposite normals there are many.
  const Point first = along_plane(axis, mean_normal);
  const double sum = 1 + dot(mean_normal, normal);
  const Point turned =
      sum > 1e-12 ? first - dot(first, normal) / sum * (mean_normal + normal) : -1. * first;
  return turned_share == 1 ? turned
                           : turned_share * turned + (1 - turned_share) * along_plane(axis, normal);
}

} // namespace faultnet
