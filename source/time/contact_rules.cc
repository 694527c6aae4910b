#include "time/contact_rules.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

using Kind = InterfaceLaw::Kind;

/// A node with less of its area in contact is fading out.
constexpr double firm_cover = 0.25;

} // namespace

ContactRules::ContactRules(const Model &model)
    : offsets(model.mortar.is_held.size()), model(model), faults(model.faults),
      n(faults.n_components), neighbours(faults.n_nodes), settled_tractions(offsets),
      frozen_stress(faults.given_normal_stress), nodes_in_tension(faults.friction.size(), -1) {
  for (const FaultTraces &fault : model.traces.faults)
    for (std::size_t f = 0; f < fault.lower.n_faces(); ++f)
      for (unsigned i = 0; i < fault.lower.nodes_per_face; ++i) {
        std::vector<unsigned> &list = neighbours[fault.lower.face(f)[i]];
        list.insert(list.end(), fault.lower.face(f),
                    fault.lower.face(f) + fault.lower.nodes_per_face);
      }
}

bool ContactRules::is_firm(const ContactMap &map, unsigned node, unsigned k) const {
  return map.areas[node] >= firm_cover * model.mortar.full_areas[node] && !is_held(node * n + k);
}

template <typename Function>
double ContactRules::mean_nearby(const ContactMap &map, unsigned node, unsigned k,
                                 const Function &value) const {
  double sum = 0;
  double area = 0;
  for (const unsigned other : neighbours[node])
    if (other != node && is_firm(map, other, k)) {
      sum += map.areas[other] * value(other);
      area += map.areas[other];
    }
  return area > 0 ? sum / area : 0;
}

void ContactRules::for_step(std::size_t fault, const State &old, const ContactStep &step,
                            InterfaceLaw &law) {
  faults.set_driven_jump(fault, step.time, law.targets);
  for (auto [node, end] = model.traces.faults[fault].lower.entries(); node < end; ++node) {
    for (unsigned k = 0, row = node * n; k < faults.n_tangents; ++k, ++row) {
      law.kinds[row] =
          faults.drive[node] == Faults::Drive::friction ? Kind::friction : Kind::spring;
      offsets[row] = -step.map.areas[node] * faults.prestress[row];
    }
    if (n > 1)
      for_normal_row(node, old, step, law);
    for_held_and_uncovered(node, step.map, law);
    if (const std::size_t row = node * n + faults.n_tangents; faults.options[fault].opens) {
      offsets[row] *= step.mean_factor;
      law.compliances[row] /= step.mean_factor;
    }
  }
}

void ContactRules::for_settling(const State &old, const ContactStep &step, bool locks_all,
                                InterfaceLaw &law) {
  for (unsigned node = 0; node < faults.n_nodes; ++node) {
    // A boundary's reaction hides the force on a held row, so it takes its neighbours' traction.
    for (unsigned k = 0; k < n; ++k)
      settled_tractions[node * n + k] = mean_nearby(*old.map, node, k, [&](unsigned other) {
        return old.force[other * n + k] / old.map->areas[other];
      });
    const bool is_locked = locks_all || faults.options_at(node).settles_locked;
    std::fill_n(&law.kinds[std::size_t{node} * n], faults.n_tangents,
                is_locked ? Kind::spring : Kind::absent);
    if (n > 1)
      for_normal_row(node, old, step, law);
    for_held_and_uncovered(node, step.map, law);
  }
}

void ContactRules::for_normal_row(unsigned node, const State &old, const ContactStep &step,
                                  InterfaceLaw &law) {
  const unsigned row = node * n + faults.n_tangents;
  const double area = step.map.areas[node];
  const double gap = step.gaps[row];
  law.kinds[row] = Kind::spring;
  law.compliances[row] = law.targets[row] = offsets[row] = 0;
  if (area == 0)
    return;
  if (const double cover = area / model.mortar.full_areas[node]; cover < firm_cover) {
    // A rigid row's force would not vanish with its area, and would end with a jolt.
    const double stiffness =
        model.shear_modulus_at(node) * area / model.mortar.spacings[node] / (firm_cover - cover);
    law.compliances[row] = 1 / (stiffness * step.displacement_factor);
    law.targets[row] = -gap / step.displacement_factor;
    if (faults.options_at(node).opens && !is_settling && old.normal_stress[node] == 0)
      law.kinds[row] = Kind::absent;
    else
      offsets[row] = area * settled_tractions[row];
  } else if (faults.options_at(node).opens && !is_settling) {
    law.kinds[row] = Kind::unilateral;
    law.targets[row] = -std::max(gap, 0.) / step.duration;
    offsets[row] = -area * (faults.prestress[row] + step.pore_pressure[node]);
  } else if (faults.moves[faults.fault_of[node]] != 0 && !is_settling) {
    // Only the gap's rate is constrained, so it drifts with slip, and is closed at that pace.
    law.targets[row] = -gap * std::min(0.2 / step.duration,
                                       100 * old.slip_rate[node] / model.mortar.spacings[node]);
  }
}

void ContactRules::for_held_and_uncovered(unsigned node, const ContactMap &map, InterfaceLaw &law) {
  for (unsigned k = 0, row = node * n; k < n; ++k, ++row)
    if (map.areas[node] == 0 || is_held(row)) {
      law.kinds[row] = Kind::absent;
      offsets[row] = map.areas[node] * settled_tractions[row];
    }
}

void ContactRules::end_settling(const State &settled) {
  const ContactMap &map = *settled.map;
  Vector pressure(faults.n_nodes, std::nan(""));
  std::vector<unsigned> known;
  for (unsigned node = 0; node < faults.n_nodes && n > 1; ++node)
    if (is_firm(map, node, faults.n_tangents)) {
      pressure[node] = -settled.force[node * n + faults.n_tangents] / map.areas[node];
      known.push_back(node);
    }
  // What comes into contact later takes the pressure of the nearest node that is in contact now.
  for (std::size_t i = 0; i < known.size(); ++i)
    for (const unsigned other : neighbours[known[i]])
      if (std::isnan(pressure[other])) {
        pressure[other] = pressure[known[i]];
        known.push_back(other);
      }
  for (const unsigned node : known) {
    if (faults.options_at(node).normal_stress == Faults::NormalStress::initial_equilibrium)
      frozen_stress[node] = faults.given_normal_stress[node] + pressure[node];
    if (map.areas[node] == 0)
      settled_tractions[node * n + faults.n_tangents] = -pressure[node];
  }
  for (unsigned row = 0; row < settled_tractions.size(); ++row)
    if (is_firm(map, row / n, row % n))
      settled_tractions[row] = settled.force[row] / map.areas[row / n];
  is_settling = false;
}

Vector ContactRules::normal_stress(const ContactMap &map, const Vector &force,
                                   const Vector &pore_pressure) {
  Vector stress(faults.n_nodes);
  for (std::size_t f = 0; f < faults.friction.size(); ++f)
    find_normal_stress(f, map, force, pore_pressure, stress);
  return stress;
}

void ContactRules::find_normal_stress(std::size_t fault, const ContactMap &map, const Vector &force,
                                      const Vector &pore_pressure, Vector &stress) {
  const Faults::Options &options = faults.options[fault];
  const auto contact_pressure = [&](unsigned node) {
    return -force[node * n + faults.n_tangents] / map.areas[node];
  };
  for (auto [node, end] = model.traces.faults[fault].lower.entries(); node < end; ++node) {
    stress[node] = frozen_stress[node] - pore_pressure[node];
    // On an open fault the terms cancel, but for round-off.
    const double size = std::abs(frozen_stress[node]) + std::abs(pore_pressure[node]);
    if (options.normal_stress == Faults::NormalStress::coupled) {
      // A fading node's spring cannot tell when the fault opens.
      const bool knows = options.opens
                             ? is_firm(map, node, faults.n_tangents)
                             : map.areas[node] > 0 && !is_held(node * n + faults.n_tangents);
      stress[node] += knows ? contact_pressure(node)
                            : mean_nearby(map, node, faults.n_tangents, contact_pressure);
    }
    if (stress[node] < 0 && nodes_in_tension[fault] < 0 && !options.opens &&
        faults.drive[node] == Faults::Drive::friction)
      nodes_in_tension[fault] = static_cast<int>(node);
    stress[node] = stress[node] > 1e-14 * size ? stress[node] : 0;
  }
}

int ContactRules::node_in_tension() const {
  return *std::max_element(nodes_in_tension.begin(), nodes_in_tension.end());
}

} // namespace faultnet
