#include "stepping/contact_rules.h"

#include "mortar/edge_of_contact.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

using Kind = InterfaceLaw::Kind;

/// The bodies feel only the mean force of a closed row. Under the trapezoidal rule its value at the
/// steps' ends would alternate about that mean, a little more with every node that slides past.
/// This implicit share lets the alternation fade, and delays the value by a fortieth of a step.
constexpr double sliding_share = 0.05;

/// The share of an edge spring's force that is left after its node's contact has changed.
double retained_share(const WallRock &rock, const ContactMap &before, const ContactMap &after,
                      unsigned node) {
  return before.areas[node] == 0
             ? 0
             : std::min(edge_compliance(before, rock, node) / edge_compliance(after, rock, node),
                        1.);
}

} // namespace

ContactRules::ContactRules(const Faults &faults, const Scales &scales)
    : offsets(faults.network.n_rows()), implicit_shares(offsets), faults(faults), scales(scales),
      network(faults.network), conditions(faults.conditions), n(network.n_components),
      settled_tractions(offsets) {}

void ContactRules::for_step(std::size_t fault, const State &old, const ContactStep &step,
                            InterfaceLaw &law) {
  const double old_weight = old_force_weight(step.stage);
  for (auto [node, end] = network.faults[fault].lower.entries(); node < end; ++node) {
    const double area = step.map.areas[node];
    const bool is_at_edge = step.map.is_at_edge(node);
    for (std::size_t k = 0, row = node * n; k < n; ++k, ++row) {
      const bool is_normal = k == network.n_tangents;
      law.kinds[row] = Kind::spring;
      law.targets[row] = law.compliances[row] = 0;
      offsets[row] = is_normal ? 0 : -area * step.loads.prestress[row];
      implicit_shares[row] = 0;
      if (area == 0 || faults.frames.is_passive[row] != 0) {
        law.kinds[row] = Kind::absent;
        offsets[row] = area * settled_tractions[row];
      } else if (is_normal && conditions.options[fault].opens) {
        make_unilateral(row, old, step, law);
      } else if (!is_normal && conditions.is_frictional(node)) {
        law.kinds[row] = Kind::friction;
      } else if (is_at_edge) {
        const double duration = step.stage.duration;
        make_elastic(row, duration * conditions.imposed_jump(row, step.time - duration / 2), old,
                     step, law);
      } else {
        law.targets[row] = conditions.imposed_jump(row, step.time);
        implicit_shares[row] = is_normal && conditions.moves[fault] != 0 ? sliding_share : 0;
      }
      const double factor = 1 + old_weight * implicit_shares[row];
      offsets[row] *= factor;
      law.compliances[row] /= factor;
    }
  }
}

void ContactRules::make_elastic(std::size_t row, double imposed_slip, const State &old,
                                const ContactStep &step, InterfaceLaw &law) {
  const unsigned node = row / n;
  const double factor = step.stage.displacement.new_velocity;
  law.targets[row] = (imposed_slip - step.kinematics.predicted_slip[row]) / factor;
  law.compliances[row] = edge_compliance(step.map, faults.rock, node) / factor;
  offsets[row] = retained_share(faults.rock, *old.map, step.map, node) * old.force[row];
  implicit_shares[row] = 1;
}

// Here the solver's force is the effective one, whose sign tells whether the sides touch.
void ContactRules::make_unilateral(std::size_t row, const State &old, const ContactStep &step,
                                   InterfaceLaw &law) {
  const unsigned node = row / n;
  const double factor = step.stage.displacement.new_velocity;
  const double gap = step.kinematics.gaps[node];
  const double predicted_slip = step.kinematics.predicted_slip[row];
  law.kinds[row] = Kind::unilateral;
  offsets[row] =
      -step.map.areas[node] * (step.loads.prestress[row] + step.loads.pore_pressure[node]);
  implicit_shares[row] = 1;
  if (step.map.is_supported(node)) {
    // The sides meet without a rebound, and contact never pushes while they part.
    law.targets[row] = std::min(-std::max(gap + predicted_slip, 0.) / step.stage.duration,
                                -predicted_slip / factor);
    return;
  }
  const double compliance = edge_compliance(step.map, faults.rock, node);
  const double compression = compliance * retained_share(faults.rock, *old.map, step.map, node) *
                             old.map->areas[node] * old.normal_stress[node];
  law.targets[row] =
      ((compression > 0 ? compression : -std::max(gap, 0.)) - predicted_slip) / factor;
  law.compliances[row] = compliance / factor;
}

// Dirichlet rows, and springs at the edge of contact, cannot find their own traction.
// They are loaded with the one around them, so that a uniform stress crosses the fault undisturbed.
void ContactRules::find_settled_tractions(const State &state) {
  const ContactMap &map = *state.map;
  Vector traction(network.n_nodes);
  for (unsigned k = 0; k < n; ++k) {
    for (unsigned node = 0, row = k; node < network.n_nodes; ++node, row += n)
      traction[node] = map.is_supported(node) && faults.frames.is_dirichlet_while_settling[row] == 0
                           ? state.force[row] / map.areas[node]
                           : std::nan("");
    faults.neighbours.continue_field({0, network.n_nodes}, traction);
    for (unsigned node = 0; node < network.n_nodes; ++node)
      settled_tractions[node * n + k] = traction[node];
  }
}

void ContactRules::for_settling(const State &state, const Vector &jumps, bool locks_all,
                                InterfaceLaw &law) {
  if (!locks_all)
    find_settled_tractions(state);
  const ContactMap &map = *state.map;
  for (unsigned node = 0; node < network.n_nodes; ++node) {
    // A mirror image settles in the same way as its side, so nothing shears the fault between them.
    const bool is_mirrored =
        n > 1 && network.faults[network.fault_of[node]].other_side == OtherSide::mirror;
    const bool is_locked =
        !is_mirrored && (locks_all || conditions.options_at(node).settles_locked ||
                         !conditions.is_frictional(node));
    const bool is_at_edge = !map.is_supported(node);
    for (unsigned k = 0, row = node * n; k < n; ++k, ++row) {
      const bool is_tied = is_locked || k == network.n_tangents;
      const bool is_dirichlet = faults.frames.is_dirichlet_while_settling[row] != 0;
      const bool is_spring = is_tied && !is_dirichlet && map.areas[node] > 0;
      law.kinds[row] = is_spring ? Kind::spring : Kind::absent;
      law.compliances[row] = is_spring ? edge_compliance(map, faults.rock, node) : 0;
      law.targets[row] = is_at_edge ? -jumps[row] : 0;
      offsets[row] =
          is_tied && (is_dirichlet || is_at_edge) ? map.areas[node] * settled_tractions[row] : 0;
    }
  }
}

void ContactRules::end_settling(const State &settled, const ContactMap &undeformed) {
  find_settled_tractions(settled);
  // What a Dirichlet row has borne in the equilibrium is what keeps the bodies at rest.
  for (std::size_t row = 0; row < settled_tractions.size(); ++row)
    if (const double area = settled.map->areas[row / n]; area > 0)
      settled_tractions[row] = settled.force[row] / area;
  effective_stress.emplace(faults, scales, undeformed, *settled.map, settled.force);
}

} // namespace faultnet
