#include "fault/frames.h"

#include "base/point_arithmetic.h"
#include "fault/tangents.h"

#include <algorithm>

namespace faultnet {

FaultFrames::FaultFrames(const FaultNetwork &network, const BoundaryConditions &boundary,
                         const Settings &geometry)
    : is_dirichlet(network.n_rows()), network(network), frames(network.n_nodes) {
  // 0 where the velocity is free, 1 where it is prescribed after settling, and 2 where always.
  Vector levels(boundary.is_dirichlet.size());
  std::transform(boundary.is_dirichlet.begin(), boundary.is_dirichlet.end(),
                 boundary.is_dirichlet_while_settling.begin(), levels.begin(), std::plus<>());
  levels = network.trace_of(levels);
  for (std::size_t i = 0; i < levels.size(); i += network.n_components)
    is_on_boundary.push_back(
        *std::max_element(&levels[i], &levels[i] + network.n_components) > 0 ? 1 : 0);
  const bool is_by_node = network.dimension == 3 && geometry.choice("Tangent rule") == "0.1.0";
  std::vector<Point> normals(network.n_nodes);
  for (const Fault &fault : network.faults) {
    fault.lower.find_normals(network.points, normals);
    const TangentRule rule(network, fault.lower, normals);
    for (auto [node, end] = fault.lower.entries(); node < end; ++node)
      choose_frame(node, normals[node],
                   is_by_node ? TangentRule::axis_for(normals[node]) : rule.guide(normals[node]),
                   &levels[node * network.n_components]);
  }
  for (char &level : is_dirichlet) {
    is_dirichlet_while_settling.push_back(level == 2 ? 1 : 0);
    level = level > 0 ? 1 : 0;
  }
  is_passive = is_dirichlet;
  for (unsigned node = 0; node < network.n_nodes && network.n_components > 1; ++node)
    if (network.faults[network.fault_of[node]].other_side == OtherSide::mirror)
      is_passive[network.normal_row(node)] = 1;
}

// A direction in which a boundary prescribes the velocity must be one of the node's rows. If it is
// oblique to the fault, it cannot be, and the node is left to the boundary altogether.
void FaultFrames::choose_frame(unsigned node, Point normal, const Point &guide,
                               const double *levels) {
  constexpr double aligned = 0.99;
  const unsigned n = network.n_components;
  char *dirichlet_rows = &is_dirichlet[std::size_t{node} * n];
  if (n == 1) {
    frames[node] = {Point{1, 0, 0}, Point{}, normal};
    dirichlet_rows[0] = static_cast<char>(levels[0]);
    return;
  }
  Point snapped = normal;
  std::optional<Point> dirichlet_tangent;
  for (unsigned c = 0; c < n; ++c) {
    Point direction{};
    direction[c] = 1;
    if (levels[c] != 0 && std::abs(normal[c]) > aligned) {
      snapped = std::copysign(1., normal[c]) * direction;
    } else if (levels[c] != 0) {
      snapped[c] = 0;
      dirichlet_tangent = direction;
    }
  }
  const bool is_oblique = !(dot(unit(snapped), normal) > aligned);
  if (!is_oblique)
    normal = unit(snapped);

  Point first =
      (network.faults[network.fault_of[node]].convention.left_lateral_is_positive ? -1. : 1.) *
      cross(normal, {0, 0, 1});
  if (n == 3) {
    first = along_plane(guide, normal);
    if (dirichlet_tangent && !is_oblique) {
      const Point turned = std::abs(dot(first, *dirichlet_tangent)) > M_SQRT1_2
                               ? *dirichlet_tangent
                               : cross(*dirichlet_tangent, normal);
      first = std::copysign(1., dot(turned, first)) * turned;
    }
  }
  frames[node] = {first, cross(normal, first), normal};
  for (unsigned k = 0; k < n; ++k)
    for (unsigned c = 0; c < n; ++c)
      if (levels[c] != 0 && (is_oblique || std::abs(frames[node][k + 1 == n ? 2 : k][c]) > aligned))
        dirichlet_rows[k] = std::max(dirichlet_rows[k], static_cast<char>(levels[c]));
}

void FaultFrames::write_axes(unsigned node, const Point &normal, double *axes) const {
  const unsigned n = network.n_components;
  const char *dirichlet_rows = &is_dirichlet[std::size_t{node} * n];
  std::array<Point, 3> frame = frames[node];
  if (n == 2 && dirichlet_rows[0] + dirichlet_rows[1] == 0) {
    const double sense = cross(frame[0], frame[2])[2];
    frame = {Point{normal[1], -normal[0], 0}, Point{}, normal};
    frame[0] = std::copysign(1., sense) * frame[0];
  } else if (n == 3 && dirichlet_rows[2] == 0 && dirichlet_rows[0] + dirichlet_rows[1] < 2) {
    // The frame turns with the normal, but only about a Dirichlet tangent if there is one.
    const unsigned pivot = dirichlet_rows[0] != 0 ? 0 : 1;
    frame[2] = dirichlet_rows[pivot] != 0 ? unit(normal - dot(normal, frame[pivot]) * frame[pivot])
                                          : normal;
    if (pivot == 1)
      frame[0] = unit(cross(frame[1], frame[2]));
    frame[1] = cross(frame[2], frame[0]);
  }
  // The jump and the normal are reversed then. Plane strain and the second tangent follow that.
  if (n != 2 && network.faults[network.fault_of[node]].convention.is_meshed_side_upper)
    frame[0] = -1. * frame[0];
  for (unsigned k = 0; k < n; ++k)
    for (unsigned c = 0; c < n; ++c)
      axes[k * n + c] = frame[k + 1 == n && n > 1 ? 2 : k][c];
}

} // namespace faultnet
