#include "stepping/normal_stress.h"

#include "base/point_arithmetic.h"

#include <algorithm>

namespace faultnet {
namespace {

using Source = FaultConditions::NormalStress;

double weak_value(const ContactMap &map, unsigned node, const Vector &field) {
  double value = 0;
  map.for_each_facing(node, [&](unsigned other, double weight) { value += weight * field[other]; });
  return value;
}

} // namespace

NormalStress::NormalStress(const Faults &faults, const Scales &scales, const ContactMap &undeformed,
                           const ContactMap &map, const Vector &force)
    : network(faults.network), neighbours(faults.neighbours), frames(faults.frames),
      conditions(faults.conditions), scales(scales), frozen(conditions.overburden),
      details(network.n_nodes), first_areas(map.areas), first_facing_points(details.size()) {
  for (std::size_t f = 0; f < network.faults.size(); ++f) {
    const Source source = conditions.options[f].normal_stress;
    bool has_bare_ground = false;
    for (auto [node, end] = network.faults[f].lower.entries(); node < end; ++node)
      has_bare_ground = has_bare_ground ||
                        (!undeformed.is_supported(node) && network.kinds[node] == NodeKind::plain);
    const bool could_move = source == Source::overburden ||
                            (source == Source::initial_equilibrium && conditions.moves[f] != 0);
    is_carried.push_back(network.ranks().any(has_bare_ground) && could_move ? 1 : 0);
  }

  freeze(map, force);
  hand_to_upper_side(map);
}

void NormalStress::freeze(const ContactMap &map, const Vector &force) {
  for (unsigned node = 0; node < network.n_nodes; ++node)
    if (const std::size_t row = network.normal_row(node);
        conditions.options_at(node).normal_stress == Source::initial_equilibrium)
      frozen[node] = map.is_supported(node) && frames.is_dirichlet_while_settling[row] == 0
                         ? -force[row] / map.areas[node]
                         : std::nan("");
  neighbours.continue_field({0, network.n_nodes}, frozen);
}

// Each upper node takes the force that it bears, so the total stays the same wherever it slides.
void NormalStress::hand_to_upper_side(const ContactMap &map) {
  std::vector<const Fault *> faults;
  for (std::size_t f = 0; f < is_carried.size(); ++f)
    if (is_carried[f] != 0 && conditions.options[f].normal_stress == Source::initial_equilibrium)
      faults.push_back(&network.faults[f]);
  Vector areas(network.points.size());
  Vector forces(areas.size());
  for (const Fault *fault : faults)
    for (unsigned node = fault->lower.first_node; node < fault->lower.entries().end; ++node)
      map.for_each_facing(node, [&](unsigned other, double weight) {
        areas[other] += map.areas[node] * weight;
        forces[other] += map.areas[node] * weight * frozen[node];
      });
  network.compress(areas, 1);
  network.compress(forces, 1);
  for (const Fault *fault : faults)
    for (auto [node, end] = fault->upper.entries(); node < end; ++node)
      frozen[node] =
          areas[node] >= network.supporting_areas[node] ? forces[node] / areas[node] : std::nan("");
  neighbours.continue_field({network.n_nodes, network.n_owned}, frozen);
  network.update_ghosts(frozen, 1);
  for (const Fault *fault : faults)
    for (auto [node, end] = fault->lower.entries(); node < end; ++node)
      if (map.areas[node] > 0) {
        details[node] = frozen[node] - weak_value(map, node, frozen);
        first_facing_points[node] = facing_point(map, node);
      }
}

Point NormalStress::facing_point(const ContactMap &map, unsigned node) const {
  Point point{};
  map.for_each_facing(
      node, [&](unsigned other, double weight) { point = point + weight * network.points[other]; });
  return point;
}

double NormalStress::carried_pressure(const ContactMap &map, unsigned node) const {
  // The details belong to the first contact, and are gone after one cell of slip.
  const double n_cells =
      details[node] == 0
          ? 1
          : norm(facing_point(map, node) - first_facing_points[node]) / network.spacings[node];
  const double carried =
      weak_value(map, node, frozen) +
      details[node] * std::max(1 - n_cells, 0.) * std::min(first_areas[node] / map.areas[node], 1.);
  // Near the edge of contact the weak value is extrapolated, which must not make it a tension.
  return std::max(carried, std::min(frozen[node], 0.));
}

Vector NormalStress::find_pressure(const ContactMap &map, const Vector &force) const {
  if (std::count(is_carried.begin(), is_carried.end(), 1) > 0)
    network.update_ghosts(frozen, 1);
  Vector pressure(frozen.begin(), frozen.begin() + network.n_nodes);
  std::vector<Span> coupled;
  for (std::size_t f = 0; f < is_carried.size(); ++f) {
    const Span nodes = network.faults[f].lower.entries();
    if (conditions.options[f].normal_stress == Source::coupled)
      coupled.push_back(nodes);
    for (auto [node, end] = nodes; node < end && is_carried[f] != 0; ++node)
      if (map.areas[node] > 0)
        pressure[node] = carried_pressure(map, node);
  }

  // A boundary's reaction hides the force on a Dirichlet row.
  bool is_hidden = false;
  for (const Span &nodes : coupled)
    for (auto [node, end] = nodes; node < end; ++node) {
      const std::size_t row = network.normal_row(node);
      pressure[node] = map.areas[node] > 0 && frames.is_dirichlet[row] == 0
                           ? -force[row] / map.areas[node]
                           : std::nan("");
      is_hidden = is_hidden || (map.areas[node] > 0 && frames.is_dirichlet[row] != 0);
    }
  if (!coupled.empty() && network.ranks().any(is_hidden))
    neighbours.continue_field({0, network.n_nodes}, pressure);
  for (const Span &nodes : coupled)
    for (auto [node, end] = nodes; node < end; ++node)
      pressure[node] = map.areas[node] > 0 ? pressure[node] : 0;
  return pressure;
}

Vector NormalStress::find(const ContactMap &map, const Vector &force,
                          const FaultLoads &loads) const {
  Vector stress = find_pressure(map, force);
  for (std::size_t f = 0; f < is_carried.size(); ++f) {
    const double least = conditions.options[f].opens ? 0 : scales.least_normal_stress();
    for (auto [node, end] = network.faults[f].lower.entries(); node < end; ++node) {
      const double given = loads.normal_stress[node];
      stress[node] += given - loads.pore_pressure[node];
      // On an open fault the terms cancel, but for round-off.
      const double round_off = 1e-14 * (std::abs(given) + std::abs(loads.pore_pressure[node]));
      stress[node] = stress[node] > std::max(round_off, least) ? stress[node] : least;
    }
  }
  return stress;
}

std::optional<unsigned> NormalStress::node_in_tension(const ContactMap &map, const Vector &force,
                                                      const FaultLoads &loads) const {
  const Vector pressure = find_pressure(map, force);
  NodalMaximum tension;
  for (unsigned node = 0; node < network.n_nodes; ++node)
    if (!conditions.options_at(node).opens && conditions.is_frictional(node) &&
        map.is_supported(node))
      tension.include(loads.pore_pressure[node] - loads.normal_stress[node] - pressure[node], node);
  // Round-off in the bodies' forces is no tension.
  if (network.ranks().max(tension.value) <= 1e-12 * scales.shear_modulus)
    return std::nullopt;
  return network.locate(tension);
}

} // namespace faultnet
