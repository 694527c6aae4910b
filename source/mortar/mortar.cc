#include "mortar/mortar.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "base/profile.h"
#include "base/threads.h"
#include "mortar/segments.h"
#include "mortar/wall.h"

#include <algorithm>

namespace faultnet {
namespace {

Rows stack(std::vector<Rows> parts) {
  Rows all = std::move(parts[0]);
  for (auto part = parts.begin() + 1; part != parts.end(); ++part) {
    const int offset = all.starts.back();
    std::transform(part->starts.begin() + 1, part->starts.end(), std::back_inserter(all.starts),
                   [&](int start) { return start + offset; });
    all.columns.insert(all.columns.end(), part->columns.begin(), part->columns.end());
    all.values.insert(all.values.end(), part->values.begin(), part->values.end());
  }
  return all;
}

Rows part_of(const Rows &rows, Span span) {
  const int first = rows.starts[span.first];
  const int end = rows.starts[span.end];
  Rows part{{rows.starts.data() + span.first, rows.starts.data() + span.end + 1},
            {rows.columns.data() + first, rows.columns.data() + end},
            {rows.values.data() + first, rows.values.data() + end}};
  for (int &start : part.starts)
    start -= first;
  return part;
}

} // namespace

Mortar::Mortar(Faults &faults, const SplitMesh &mesh, const Settings &geometry)
    : network(faults.network), frames(faults.frames), conditions(faults.conditions),
      search(faults.network, conditions), first_gaps(network.n_nodes) {
  Vector areas = network.areas;
  network.update_ghosts(areas, 1);
  for (const Fault &fault : network.faults)
    cross_points.emplace_back(fault.lower, network.points, frames.is_on_boundary, areas);
  ContactMap first = map(Vector(network.points.size() * network.n_components),
                         std::vector<char>(network.faults.size(), 1), nullptr, 0);
  check_contact(first, mesh, geometry);
  // Curved sides with different meshes are apart by the meshing error, which is no opening.
  first_gaps.swap(first.gaps);
  undeformed = std::make_shared<ContactMap>(std::move(first));
}

ContactMap Mortar::map(Vector displacement, const ContactMap *last, double tolerated_shift) {
  const Timed timed(Activity::contact_map);
  search.update(displacement);
  network.update_ghosts(displacement, network.n_components);
  return map(displacement, conditions.moves, last, tolerated_shift);
}

ContactMap Mortar::map(const Vector &displacement, const std::vector<char> &moves,
                       const ContactMap *last, double tolerated_shift) {
  displace(network, displacement, positions);
  normals.resize(positions.size());
  Vector is_due(moves.size());
  run_in_parallel(moves.size(), [&](std::size_t f) {
    if (moves[f] == 0)
      return;
    network.faults[f].lower.find_normals(positions, normals);
    is_due[f] = last != nullptr && still_fits(f, *last, tolerated_shift) ? 0 : 1;
  });
  network.ranks().max(is_due.data(), is_due.size());
  if (network.dimension == 2)
    network.update_ghosts(normals);

  ContactMap result(network);
  std::vector<Rows> weights(moves.size());
  const std::size_t area = std::size_t{network.n_components} * network.n_components;
  run_in_parallel(moves.size(), [&](std::size_t f) {
    const FaultSide &side = network.faults[f].lower;
    if (is_due[f] != 0) {
      integrate(f, weights[f], result.areas);
    } else {
      const ContactMap &known = moves[f] != 0 ? *last : *undeformed;
      weights[f] = part_of(known.weights, side.entries());
      side.entries().copy(known.areas, result.areas);
    }
    if (moves[f] == 0)
      side.entries(area).copy(undeformed->axes, result.axes);
    else
      for (auto [node, end] = side.entries(); node < end; ++node)
        frames.write_axes(node, normals[node], &result.axes[node * area]);
    find_gaps(f, weights[f], result);
  });
  result.weights = stack(std::move(weights));
  return result;
}

// Fresh weights lead from a node straight across the fault, so what lies along it is slip. A node
// with little or no contact cannot tell whether it has gained some.
bool Mortar::still_fits(std::size_t fault, const ContactMap &last, double tolerated_shift) const {
  for (auto [node, end] = network.faults[fault].lower.entries(); node < end; ++node) {
    const Point shift = cross(distance_across(node, last.weights, node), normals[node]);
    const double allowed = tolerated_shift * network.spacings[node];
    if (!last.is_supported(node) || !(dot(shift, shift) < allowed * allowed))
      return false;
  }
  return true;
}

void Mortar::integrate(std::size_t fault, Rows &weights, Vector &areas) const {
  const Fault &sides = network.faults[fault];
  // Each thread has its own, since neighbouring parts of one would move between their caches.
  thread_local WeakValues integrals;
  integrals.clear();
  const DisplacedFault geometry{sides, search.candidates(fault), network.points, positions,
                                normals};
  const bool is_meshed = sides.other_side == OtherSide::meshed;
  if (is_meshed)
    (network.dimension == 2 ? integrate_in_2d : integrate_in_3d)(geometry, integrals);
  else
    integrate_at_wall(sides, network.points, integrals);
  integrals.resolve_hanging_nodes(sides.lower, network);
  if (is_meshed)
    cross_points[fault].amend(geometry, integrals);
  if (sides.has_tips || sides.has_junctions)
    integrals.hand_over(sides.lower, network);
  integrals.finish(sides.lower, weights, areas);
  if (!is_meshed)
    weights = without_wall(sides, weights);
}

Point Mortar::distance_across(unsigned node, const Rows &weights, unsigned row) const {
  Point distance{};
  for (int k = weights.starts[row]; k < weights.starts[row + 1]; ++k)
    distance = distance + weights.values[k] * (positions[weights.columns[k]] - positions[node]);
  return distance;
}

void Mortar::find_gaps(std::size_t fault, const Rows &weights, ContactMap &map) const {
  const FaultSide &side = network.faults[fault].lower;
  for (unsigned i = 0, node = side.first_node; i < side.n_nodes; ++i, ++node) {
    Point distance = distance_across(node, weights, i);
    if (network.faults[fault].other_side == OtherSide::rigid)
      distance = distance + (network.points[node] - positions[node]);
    if (map.areas[node] > 0)
      map.gaps[node] = dot(distance, normals[node]) - first_gaps[node];
  }
}

void Mortar::check_contact(const ContactMap &map, const SplitMesh &mesh,
                           const Settings &geometry) const {
  for (std::size_t f = 0; f < network.faults.size(); ++f) {
    const std::string problem = "The sides of fault '" + network.faults[f].name + "' do not touch";
    bool is_covered = false;
    network.ranks().agree_on_errors([&] {
      for (auto [node, end] = network.faults[f].lower.entries(); node < end; ++node) {
        is_covered = is_covered || map.is_supported(node);
        if (network.faults[f].other_side == OtherSide::meshed && map.is_supported(node) &&
            std::abs(map.gaps[node]) > network.spacings[node] / 10)
          geometry.fail("Model name",
                        problem + ": at " + format(network.points[node], network.dimension) +
                            " they " + (map.gaps[node] > 0 ? "are apart" : "overlap") + " by " +
                            format(std::abs(map.gaps[node]), 3) +
                            " m. Move the bodies together, or mesh a curved fault more finely.");
      }
    });
    const auto place = [&](const std::vector<SplitMesh::FaultFace> &side) {
      return format(mesh.vertices[side.at(0).vertices[0]], network.dimension);
    };
    if (!network.ranks().any(is_covered))
      geometry.fail("Model name", problem + ": one is at " + place(mesh.faults[f].lower) +
                                      ", the other at " + place(mesh.faults[f].upper) + ".");
  }
}

} // namespace faultnet
