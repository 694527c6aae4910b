#include "simulation/resolution.h"

#include "base/format.h"
#include "friction/weakening.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

void describe_fault(const Faults &faults, const Scales &scales, const State &initial, std::size_t f,
                    std::vector<std::string> &lines) {
  const FaultNetwork &network = faults.network;
  const FaultSide &side = network.faults[f].lower;
  const Resolution resolution(faults, scales, initial, f);
  const std::string head =
      "Fault " + network.faults[f].name + ": " + std::to_string(side.n_global_nodes) + " nodes";
  if (!faults.conditions.options[f].has_friction) {
    lines.push_back(head + ", all locked or prescribed, so its friction law has no effect.");
    return;
  }
  if (resolution.lacks_friction) {
    lines.push_back(head + ".\nWarning: " + network.describe(side.first_global_node) +
                    " and elsewhere has no normal stress, and so no friction. "
                    "Check Gravity and Normal stress, that a boundary above is Free while "
                    "settling, and that a Background stress is negative in compression.");
    return;
  }
  if (std::isinf(resolution.n_cells)) {
    lines.push_back(head + "; nowhere weakening, so it has no process zone or nucleation length.");
    return;
  }
  lines.push_back(head + ", " + format(resolution.n_cells, 3) +
                  " cells per process zone (L_b = " + format(resolution.process_zone, 4) + " m)" +
                  (std::isinf(resolution.nucleation_length)
                       ? "."
                       : ", nucleation length " + format(resolution.nucleation_length, 4) + " m."));
  if (resolution.is_too_coarse())
    lines.push_back("Warning: " + network.describe(resolution.node) +
                    " is under-resolved, with fewer than " +
                    std::to_string(Resolution::fewest_cells) +
                    " cells per process zone. Reduce "
                    "Mesh/Cell size at faults.");
}

/// The loss of strength per slip by the pressure that slip itself makes. It is taken over the slip
/// that would unload a single cell.
double weakening_by_pressure(const Faults &faults, const State &state, unsigned node,
                             double modulus) {
  const FaultProcesses &processes = faults.conditions.processes;
  if (!processes.pressure_field(faults.network.fault_of[node]))
    return 0;
  const FaultFriction &fault = faults.conditions.friction_at(node);
  FrictionPoint point = state.friction_point(fault, node);
  point.slip_rate = std::max(point.slip_rate, smallest_slip_rate);
  const double coefficient = fault.law->coefficient(point);
  const double strength = coefficient * point.normal_stress;
  const double slip = strength * faults.network.spacings[node] / modulus;
  return slip > 0
             ? coefficient / slip *
                   processes.pressure_from(node, {point.slip_rate, strength, point.normal_stress},
                                           slip / point.slip_rate)
             : 0;
}

} // namespace

Resolution::Resolution(const Faults &faults, const Scales &scales, const State &state,
                       std::size_t f) {
  const FaultNetwork &network = faults.network;
  const FaultConditions &conditions = faults.conditions;
  NodalMaximum coarseness;
  double zone = 0;
  const FaultFriction &fault = conditions.friction[f];
  // Zero if friction acts nowhere.
  double largest_stress = 0;
  const auto include = [&](unsigned i) {
    if (!conditions.is_frictional(i) || network.kinds[i] != NodeKind::plain)
      return;
    largest_stress = std::max({largest_stress, state.normal_stress[i], 1e-300});
    if (state.normal_stress[i] <= scales.least_normal_stress())
      return;
    const Weakening law(fault, state.friction_point(fault, i));
    const double modulus = faults.rock.mean_at(i, [&](const Properties &side) {
      const double mu = side.shear_modulus;
      return network.n_components == 1 ? mu : 2 * mu * (side.lambda + mu) / (side.lambda + 2 * mu);
    });
    const auto include_zone = [&](double here) {
      coarseness.include(network.spacings[i] / here, i);
      zone = coarseness.node == i && coarseness.value == network.spacings[i] / here ? here : zone;
    };
    if (const double rate = weakening_by_pressure(faults, state, i, modulus); rate > 0)
      include_zone(modulus / rate);
    const double length = modulus / (law.rate * state.normal_stress[i]);
    // Where friction does not weaken, no rupture front has to be resolved.
    if (!(law.rate > 0) || (law.b != 0 && law.b <= law.a))
      return;
    // Rubin and Ampuero (2005) for rate and state, Uenishi and Rice (2003) for slip weakening.
    nucleation_length = std::min(
        nucleation_length,
        law.b != 0 ? 2 / M_PI * length * std::pow(law.b / (law.b - law.a), 2) : 1.158 * length);
    include_zone(length * law.rate / law.rate_after_jump);
  };
  const Communicator &ranks = network.ranks();
  ranks.agree_on_errors([&] {
    for (unsigned i = fault.first_node; i < fault.first_node + fault.n_nodes; ++i)
      include(i);
  });
  nucleation_length = ranks.min(nucleation_length);
  largest_stress = ranks.max(largest_stress);
  if (const double largest = ranks.max(coarseness.value); largest > 0) {
    n_cells = 1 / largest;
    node = network.locate(coarseness);
    process_zone = ranks.max(zone > 0 && network.global_nodes[coarseness.node] == node ? zone : 0);
  }
  lacks_friction = largest_stress > 0 && largest_stress < 1e-10 * scales.shear_modulus;
}

double nodes_to_tips(const Faults &faults, const Scales &scales, const State &state,
                     std::size_t f) {
  const FaultNetwork &network = faults.network;
  const FaultSide &side = network.faults[f].lower;
  if (!network.faults[f].has_tips)
    return Resolution::infinity;
  double area = 0;
  // From the rim to the first nodes.
  double strip = 0;
  double stress_drop = 0;
  for (auto [node, end] = side.entries(); node < end; ++node)
    area += network.areas[node];
  for (const Handover &handover : side.handovers) {
    const unsigned heir = side.node_at(handover.heir);
    if (handover.kind != NodeKind::tip)
      continue;
    const double spacing = network.spacings[heir];
    strip += handover.share * std::pow(spacing, network.dimension - 1);
    const double *slip = &state.jump.displacement[std::size_t{heir} * network.n_components];
    if (faults.conditions.is_frictional(heir))
      stress_drop =
          std::max(stress_drop, scales.shear_modulus *
                                    std::sqrt(local_dot(slip, slip, network.n_tangents)) / spacing);
  }

  // The radius of a disc, or the half-length of a crack, is this many times its area over its rim.
  const double n_nodes =
      (network.dimension - 1) * network.ranks().sum(area) / network.ranks().sum(strip);
  return network.ranks().max(stress_drop) > state.stress_scale ? side.element.degree * n_nodes
                                                               : Resolution::infinity;
}

std::vector<std::string> describe_resolution(const Bodies &bodies, const Faults &faults,
                                             const Scales &scales, const State &initial) {
  std::vector<std::string> lines = {"Mesh: " + std::to_string(bodies.list.size()) +
                                    (bodies.list.size() == 1 ? " body, " : " bodies, ") +
                                    std::to_string(bodies.n_cells) + " cells, " +
                                    std::to_string(bodies.n_vertices) + " vertices, " +
                                    std::to_string(bodies.dofs.size()) + " unknowns."};
  for (std::size_t f = 0; f < faults.network.faults.size(); ++f)
    describe_fault(faults, scales, initial, f, lines);
  return lines;
}

} // namespace faultnet
