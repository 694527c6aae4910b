#include "simulation/resolution.h"

#include "base/format.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// What a, b and L are to the ageing law, found from any law's derivatives.
struct Weakening {
  /// b / L: the loss of friction per slip.
  double rate = 0;
  double a = 0;
  /// Zero unless the state relaxes to a steady one.
  double b = 0;
};

Weakening weakening_of(const FaultFriction &fault, unsigned node, const State &initial) {
  constexpr double slip_rate = 1e-6;
  constexpr double change = 1e-4;
  const std::size_t n = fault.n_states();
  const double *first = initial.friction_state.data() + fault.state_index(node);
  Vector state(first, first + n);
  Vector next(n);
  const FrictionPoint point{node - fault.first_node, slip_rate, initial.normal_stress[node],
                            state.data()};
  for (int doubling = -10; doubling < 30 && n > 0 && fault.variables[0].is_positive; ++doubling) {
    fault.discretization->advance({point, slip_rate, std::exp2(doubling)}, next.data());
    std::copy(next.begin(), next.end(), state.begin());
  }

  Weakening result;
  double coefficient = 0;
  Vector by_state(n);
  fault.law->linearize({1, n, &point.node, &point.slip_rate, &point.normal_stress, point.state},
                       &coefficient, &result.a, by_state.data());
  Vector rate(n);
  Vector faster(n);
  Vector older(n);
  fault.law->state_rate(point, rate.data());
  fault.law->state_rate({point.node, slip_rate * (1 + change), point.normal_stress, point.state},
                        faster.data());
  for (std::size_t k = 0; k < n; ++k) {
    const double part = -by_state[k] * (faster[k] - rate[k]) / (change * slip_rate);
    next = state;
    next[k] *= 1 + change;
    fault.law->state_rate({point.node, slip_rate, point.normal_stress, next.data()}, older.data());
    result.rate += part;
    if (older[k] != rate[k])
      result.b += part * slip_rate * change * state[k] / (rate[k] - older[k]);
  }
  return result;
}

void describe_fault(const Model &model, const State &initial, std::size_t f,
                    std::vector<std::string> &lines) {
  const FaultFriction &fault = model.faults.friction[f];
  double n_cells = infinity;
  double zone = infinity;
  double nucleation = infinity;
  unsigned worst = 0;
  // Zero if friction acts nowhere.
  double largest_stress = 0;
  for (unsigned node = fault.first_node; node < fault.first_node + fault.n_nodes; ++node) {
    if (model.faults.drive[node] != Faults::Drive::friction)
      continue;
    largest_stress = std::max({largest_stress, initial.normal_stress[node], 1e-300});
    const Weakening law = weakening_of(fault, node, initial);
    const double modulus = model.mean_at(node, [&](const Properties &side) {
      const double mu = side.shear_modulus;
      return model.faults.n_components == 1 ? mu
                                            : 2 * mu * (side.lambda + mu) / (side.lambda + 2 * mu);
    });
    const double length = modulus / (law.rate * initial.normal_stress[node]);
    // Where friction strengthens with velocity, no rupture front has to be resolved.
    if (!(length > 0) || (law.b != 0 && law.b <= law.a))
      continue;
    // Rubin and Ampuero (2005) for rate and state, Uenishi and Rice (2003) for slip weakening.
    nucleation =
        std::min(nucleation, law.b != 0 ? 2 / M_PI * length * std::pow(law.b / (law.b - law.a), 2)
                                        : 1.158 * length);
    if (length / model.mortar.spacings[node] < n_cells)
      std::tie(n_cells, zone, worst) =
          std::tuple(length / model.mortar.spacings[node], length, node);
  }
  const std::string head =
      "Fault " + model.traces.faults[f].name + ": " + std::to_string(fault.n_nodes) + " nodes";
  if (largest_stress > 0 && largest_stress < 1e-10 * model.mean_shear_modulus()) {
    lines.push_back(
        head + ".\nWarning: " + model.traces.describe(fault.first_node) +
        " and elsewhere has no normal stress, and so no friction. "
        "Check Gravity, Normal stress, and that a boundary above is Free while settling.");
    return;
  }
  if (std::isinf(n_cells)) {
    lines.push_back(head + "; nowhere weakening, so it has no process zone or nucleation length.");
    return;
  }
  lines.push_back(head + ", " + format(n_cells, 3) + " cells per process zone (L_b = " +
                  format(zone, 4) + " m), nucleation length " + format(nucleation, 4) + " m.");
  if (n_cells < 3)
    lines.push_back("Warning: " + model.traces.describe(worst) +
                    " is under-resolved, with fewer than 3 cells per process zone. Reduce "
                    "Mesh/Cell size at faults.");
}

} // namespace

std::vector<std::string> describe_resolution(const Model &model, const State &initial) {
  std::size_t n_vertices = 0;
  std::size_t n_cells = 0;
  for (const Body &body : model.bodies.list) {
    n_vertices += body.space->n_vertices();
    n_cells += body.space->n_cells();
  }
  std::vector<std::string> lines = {"Mesh: " + std::to_string(model.bodies.list.size()) +
                                    " bodies, " + std::to_string(n_cells) + " cells, " +
                                    std::to_string(n_vertices) + " vertices, " +
                                    std::to_string(model.bodies.dofs.size()) + " unknowns."};
  for (std::size_t f = 0; f < model.faults.friction.size(); ++f)
    describe_fault(model, initial, f, lines);
  return lines;
}

} // namespace faultnet
