#include "simulation/resolution.h"

#include "base/format.h"
#include "friction/weakening.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

void describe_fault(const Model &model, const State &initial, std::size_t f,
                    std::vector<std::string> &lines) {
  const FaultFriction &fault = model.faults.friction[f];
  const Resolution resolution(model, initial, f);
  const std::string head =
      "Fault " + model.traces.faults[f].name + ": " + std::to_string(fault.n_nodes) + " nodes";
  if (const auto drives = model.faults.drive.begin() + fault.first_node;
      std::count(drives, drives + fault.n_nodes, Faults::Drive::friction) == 0) {
    lines.push_back(head + ", all locked or prescribed, so its friction law has no effect.");
    return;
  }
  if (resolution.lacks_friction) {
    lines.push_back(
        head + ".\nWarning: " + model.traces.describe(fault.first_node) +
        " and elsewhere has no normal stress, and so no friction. "
        "Check Gravity, Normal stress, and that a boundary above is Free while settling.");
    return;
  }
  if (std::isinf(resolution.n_cells)) {
    lines.push_back(head + "; nowhere weakening, so it has no process zone or nucleation length.");
    return;
  }
  lines.push_back(head + ", " + format(resolution.n_cells, 3) +
                  " cells per process zone (L_b = " + format(resolution.process_zone, 4) +
                  " m), nucleation length " + format(resolution.nucleation_length, 4) + " m.");
  if (resolution.is_too_coarse())
    lines.push_back("Warning: " + model.traces.describe(resolution.node) +
                    " is under-resolved, with fewer than " +
                    std::to_string(Resolution::fewest_cells) +
                    " cells per process zone. Reduce "
                    "Mesh/Cell size at faults.");
}

} // namespace

Resolution::Resolution(const Model &model, const State &state, std::size_t f) {
  const FaultFriction &fault = model.faults.friction[f];
  // Zero if friction acts nowhere.
  double largest_stress = 0;
  for (unsigned i = fault.first_node; i < fault.first_node + fault.n_nodes; ++i) {
    if (model.faults.drive[i] != Faults::Drive::friction)
      continue;
    largest_stress = std::max({largest_stress, state.normal_stress[i], 1e-300});
    if (state.normal_stress[i] <= model.least_normal_stress())
      continue;
    const Weakening law(fault, state.friction_point(fault, i));
    const double modulus = model.mean_at(i, [&](const Properties &side) {
      const double mu = side.shear_modulus;
      return model.faults.n_components == 1 ? mu
                                            : 2 * mu * (side.lambda + mu) / (side.lambda + 2 * mu);
    });
    const double length = modulus / (law.rate * state.normal_stress[i]);
    // Where friction strengthens with velocity, no rupture front has to be resolved.
    if (!(length > 0) || (law.b != 0 && law.b <= law.a))
      continue;
    // Rubin and Ampuero (2005) for rate and state, Uenishi and Rice (2003) for slip weakening.
    nucleation_length = std::min(
        nucleation_length,
        law.b != 0 ? 2 / M_PI * length * std::pow(law.b / (law.b - law.a), 2) : 1.158 * length);
    const double zone = length * law.rate / law.rate_after_jump;
    if (zone / model.mortar.spacings[i] < n_cells)
      std::tie(n_cells, process_zone, node) = std::tuple(zone / model.mortar.spacings[i], zone, i);
  }
  lacks_friction = largest_stress > 0 && largest_stress < 1e-10 * model.mean_shear_modulus();
}

std::vector<std::string> describe_resolution(const Model &model, const State &initial) {
  std::vector<std::string> lines = {
      "Mesh: " + std::to_string(model.bodies.list.size()) + " bodies, " +
      std::to_string(model.bodies.n_cells) + " cells, " + std::to_string(model.bodies.n_vertices) +
      " vertices, " + std::to_string(model.bodies.dofs.size()) + " unknowns."};
  for (std::size_t f = 0; f < model.faults.friction.size(); ++f)
    describe_fault(model, initial, f, lines);
  return lines;
}

} // namespace faultnet
