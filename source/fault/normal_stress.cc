#include "fault/normal_stress.h"

#include "base/point_arithmetic.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

using Source = Faults::NormalStress;

double weak_value(const ContactMap &map, unsigned node, const Vector &field) {
  double value = 0;
  for (int k = map.weights.starts[node]; k < map.weights.starts[node + 1]; ++k)
    value += map.weights.values[k] * field[map.weights.columns[k]];
  return value;
}

} // namespace

NormalStress::NormalStress(const Model &model, const ContactMap &map, const Vector &force)
    : model(model), frozen(model.faults.overburden), is_carried(model.traces.faults.size()),
      details(model.faults.n_nodes), first_areas(map.areas), first_facing_points(details.size()) {
  for (std::size_t f = 0; f < is_carried.size(); ++f)
    freeze(f, map, force);
}

void NormalStress::freeze(std::size_t fault, const ContactMap &map, const Vector &force) {
  const FaultTraces &sides = model.traces.faults[fault];
  const Mortar &mortar = model.mortar;
  const Source source = model.faults.options[fault].normal_stress;
  bool has_bare_ground = false;
  for (auto [node, end] = sides.lower.entries(); node < end; ++node)
    has_bare_ground = has_bare_ground || !mortar.is_supported(*mortar.undeformed, node);

  is_carried[fault] = static_cast<char>(
      has_bare_ground && (source == Source::overburden || (source == Source::initial_equilibrium &&
                                                           model.faults.moves[fault] != 0)));
  if (source != Source::initial_equilibrium)
    return;
  const unsigned n = model.faults.n_components;
  for (auto [node, end] = sides.lower.entries(); node < end; ++node) {
    const std::size_t row = (node + 1) * n - 1;
    frozen[node] = mortar.is_supported(map, node) && mortar.is_held_while_settling[row] == 0
                       ? -force[row] / map.areas[node]
                       : std::nan("");
  }
  mortar.neighbours.continue_field(sides.lower, frozen);
  if (is_carried[fault] != 0)
    hand_to_upper_side(sides, map);
}

// Each upper node takes the force that it bears, so the total stays the same wherever it slides.
void NormalStress::hand_to_upper_side(const FaultTraces &fault, const ContactMap &map) {
  Vector areas(frozen.size());
  for (auto [node, end] = fault.lower.entries(); node < end; ++node)
    for (int k = map.weights.starts[node]; k < map.weights.starts[node + 1]; ++k) {
      const double area = map.areas[node] * map.weights.values[k];
      areas[map.weights.columns[k]] += area;
      frozen[map.weights.columns[k]] += area * frozen[node];
    }
  for (auto [node, end] = fault.upper.entries(); node < end; ++node)
    frozen[node] = areas[node] >= model.mortar.supporting_areas[node] ? frozen[node] / areas[node]
                                                                      : std::nan("");
  model.mortar.neighbours.continue_field(fault.upper, frozen);
  for (auto [node, end] = fault.lower.entries(); node < end; ++node)
    if (map.areas[node] > 0) {
      details[node] = frozen[node] - weak_value(map, node, frozen);
      first_facing_points[node] = facing_point(map, node);
    }
}

Point NormalStress::facing_point(const ContactMap &map, unsigned node) const {
  Point point{};
  for (int k = map.weights.starts[node]; k < map.weights.starts[node + 1]; ++k)
    point = point + map.weights.values[k] * model.traces.points[map.weights.columns[k]];
  return point;
}

void NormalStress::find_pressure(std::size_t fault, const ContactMap &map, const Vector &force,
                                 Vector &pressure) const {
  const TraceSide &side = model.traces.faults[fault].lower;
  if (model.faults.options[fault].normal_stress == Source::coupled) {
    // A boundary's reaction hides the force on a held row.
    const unsigned n = model.faults.n_components;
    bool is_hidden = false;
    for (auto [node, end] = side.entries(); node < end; ++node) {
      const std::size_t row = (node + 1) * n - 1;
      const bool is_held = model.mortar.is_held[row] != 0;
      is_hidden = is_hidden || (is_held && map.areas[node] > 0);
      pressure[node] =
          map.areas[node] > 0 && !is_held ? -force[row] / map.areas[node] : std::nan("");
    }
    if (is_hidden)
      model.mortar.neighbours.continue_field(side, pressure);
    for (auto [node, end] = side.entries(); node < end; ++node)
      pressure[node] = map.areas[node] > 0 ? pressure[node] : 0;
    return;
  }

  side.entries().copy(frozen, pressure);
  for (auto [node, end] = side.entries(); node < end && is_carried[fault] != 0; ++node) {
    if (map.areas[node] == 0)
      continue;
    // The details belong to the first contact, and are gone after one cell of slip.
    const double n_cells = details[node] == 0
                               ? 1
                               : norm(facing_point(map, node) - first_facing_points[node]) /
                                     model.mortar.spacings[node];
    const double carried =
        weak_value(map, node, frozen) + details[node] * std::max(1 - n_cells, 0.) *
                                            std::min(first_areas[node] / map.areas[node], 1.);
    // Near the edge of contact the weak value is extrapolated, which must not make it a tension.
    pressure[node] = std::max(carried, std::min(frozen[node], 0.));
  }
}

void NormalStress::find(std::size_t fault, const ContactMap &map, const Vector &force,
                        const Vector &pore_pressure, Vector &stress) const {
  find_pressure(fault, map, force, stress);
  const double least = model.faults.options[fault].opens ? 0 : model.least_normal_stress();
  for (auto [node, end] = model.traces.faults[fault].lower.entries(); node < end; ++node) {
    const double given = model.faults.given_normal_stress[node];
    stress[node] += given - pore_pressure[node];
    // On an open fault the terms cancel, but for round-off.
    const double round_off = 1e-14 * (std::abs(given) + std::abs(pore_pressure[node]));
    stress[node] = stress[node] > std::max(round_off, least) ? stress[node] : least;
  }
}

Vector NormalStress::find(const ContactMap &map, const Vector &force,
                          const Vector &pore_pressure) const {
  Vector stress(model.faults.n_nodes);
  for (std::size_t f = 0; f < is_carried.size(); ++f)
    find(f, map, force, pore_pressure, stress);
  return stress;
}

std::optional<unsigned> NormalStress::node_in_tension(const ContactMap &map, const Vector &force,
                                                      const Vector &pore_pressure) const {
  const Faults &faults = model.faults;
  Vector pressure(faults.n_nodes);
  std::optional<unsigned> worst;
  // Round-off in the bodies' forces is no tension.
  double lowest = -1e-12 * model.mean_shear_modulus();
  for (std::size_t f = 0; f < is_carried.size(); ++f) {
    if (faults.options[f].opens)
      continue;
    find_pressure(f, map, force, pressure);
    for (auto [node, end] = model.traces.faults[f].lower.entries(); node < end; ++node)
      if (const double stress =
              pressure[node] + faults.given_normal_stress[node] - pore_pressure[node];
          stress < lowest && faults.drive[node] == Faults::Drive::friction &&
          model.mortar.is_supported(map, node))
        std::tie(lowest, worst) = std::pair(stress, node);
  }
  return worst;
}

} // namespace faultnet
