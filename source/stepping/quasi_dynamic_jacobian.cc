#include "stepping/quasi_dynamic_jacobian.h"

#include "algebra/gmres.h"
#include "base/profile.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace faultnet {
namespace {

/// The relative step of difference quotients.
constexpr double nudge = 1e-6;

/// The condition of a fault's stiffness grows at most as its number of unknowns.
std::size_t max_products(const QuasiDynamicEquation &equation) {
  const auto n_slips = static_cast<double>(equation.statics.slip_rows.size());
  return 20 + static_cast<std::size_t>(10 * std::sqrt(equation.network.ranks().sum(n_slips)));
}

/// Replaces a small matrix by its inverse. Returns false at a pivot that is not positive.
bool invert(Vector &matrix, std::size_t n) {
  for (std::size_t k = 0; k < n; ++k) {
    const double pivot = std::exchange(matrix[k * n + k], 1);
    if (!(pivot > 0))
      return false;
    for (std::size_t j = 0; j < n; ++j)
      matrix[k * n + j] /= pivot;
    for (std::size_t i = 0; i < n; ++i) {
      const double factor = i == k ? 0 : std::exchange(matrix[i * n + k], 0);
      for (std::size_t j = 0; j < n; ++j)
        matrix[i * n + j] -= factor * matrix[k * n + j];
    }
  }
  return true;
}

} // namespace

// By inverse iteration, from a pattern that shares no symmetry with the model.
double least_stiffness(const QuasiDynamicEquation &equation) {
  const StaticResponse &statics = equation.statics;
  const Communicator &ranks = equation.network.ranks();
  const Vector &diagonal = statics.stiffness().diagonal;
  const std::size_t n = statics.n_controls();
  Vector areas(n);
  Vector slip(n);
  for (const auto &at : equation.friction_nodes)
    for (auto [j, end] = at.slips; j < end; ++j) {
      areas[j] = at.area;
      const double row =
          equation.network.global_nodes[at.node] * 2. + static_cast<double>(j - at.slips.first);
      slip[j] = 1 + std::sin(row * row);
    }
  const auto scaled_forces = [&](const Vector &slips) {
    const Vector forces = statics.force_changes(slips.data());
    Vector scaled(n);
    for (std::size_t j = 0; j < n; ++j)
      scaled[j] = areas[j] > 0 ? -forces[statics.slip_rows[j]] / diagonal[j] : 0;
    return scaled;
  };
  double stiffness = 0;
  for (unsigned iteration = 0; iteration < 6; ++iteration) {
    Vector load(n);
    for (std::size_t j = 0; j < n; ++j)
      load[j] = areas[j] * slip[j] / diagonal[j];
    const std::optional<Vector> answer =
        solve_by_gmres(ranks, scaled_forces, load, 1e-3, max_products(equation));
    if (!answer)
      return 0;
    double work = 0;
    double square = 0;
    for (std::size_t j = 0; j < n; ++j) {
      work += areas[j] * slip[j] * (*answer)[j];
      square += areas[j] * (*answer)[j] * (*answer)[j];
    }
    work = ranks.sum(work);
    if (!(work > 0))
      return 0;
    stiffness = work / ranks.sum(square);
    for (std::size_t j = 0; j < n; ++j)
      slip[j] = stiffness * (*answer)[j];
  }
  // The iteration comes down to the least value from above.
  return 0.8 * stiffness;
}

QuasiDynamicJacobian::QuasiDynamicJacobian(const QuasiDynamicEquation &equation, const State &state)
    : equation(equation) {
  const Timed timed(Activity::friction);
  nodes.reserve(equation.friction_nodes.size());
  for (const QuasiDynamicEquation::FrictionNode &at : equation.friction_nodes)
    nodes.push_back(linearize(at, state));
}

QuasiDynamicJacobian::Node
QuasiDynamicJacobian::linearize(const QuasiDynamicEquation::FrictionNode &at,
                                const State &state) const {
  const FaultConditions &conditions = equation.conditions;
  const FaultFriction &fault = conditions.friction_at(at.node);
  const std::size_t n = fault.n_states();
  const double *values = state.friction_state.data() + fault.state_index(at.node);
  Node node{};
  node.slip_rate = std::max(state.slip_rate[at.node], smallest_slip_rate);
  node.normal_stress = state.normal_stress[at.node];
  for (auto [j, end] = at.slips; j < end; ++j)
    node.direction[j - at.slips.first] = state.jump.velocity[equation.statics.slip_rows[j]];
  const double speed = std::hypot(node.direction[0], node.direction[1]);
  node.direction = {speed > 0 ? node.direction[0] / speed : 1,
                    speed > 0 ? node.direction[1] / speed : 0};

  const FrictionPoint point{fault.law_node(at.node), node.slip_rate, node.normal_stress, values};
  node.by_state.resize(n);
  fault.law->linearize({1, n, &point.node, &point.slip_rate, &point.normal_stress, values},
                       &node.coefficient, &node.by_log_slip_rate, node.by_state.data());
  if (node.coefficient < 0) {
    node.coefficient = node.by_log_slip_rate = 0;
    node.by_state.assign(n, 0);
  } else if (equation.is_pressed_by_slip(at.node, state)) {
    FrictionPoint pressed = point;
    pressed.normal_stress *= 1 + nudge;
    node.by_normal_stress =
        ((1 + nudge) * fault.law->coefficient(pressed) - node.coefficient) / nudge;
  }

  const auto rates_at = [&](const FrictionPoint &moved) {
    Vector rates(n);
    fault.law->state_rate(moved, rates.data());
    for (std::size_t k = 0; k < n; ++k)
      rates[k] /= fault.variables[k].is_positive ? moved.state[k] : 1;
    return rates;
  };
  const Vector rates = rates_at(point);
  node.rate_by_slip_rate =
      rates_at({point.node, (1 + nudge) * point.slip_rate, point.normal_stress, values});
  node.rate_by_state.resize(n * n);
  for (std::size_t k = 0; k < n; ++k) {
    node.rate_by_slip_rate[k] = (node.rate_by_slip_rate[k] - rates[k]) / (nudge * point.slip_rate);
    const double unit = fault.variables[k].is_positive ? values[k] : 1;
    const double change = nudge * (values[k] != 0 ? std::abs(values[k]) : nudge);
    Vector moved(values, values + n);
    moved[k] += change;
    const Vector moved_rates =
        rates_at({point.node, point.slip_rate, point.normal_stress, moved.data()});
    for (std::size_t i = 0; i < n; ++i)
      node.rate_by_state[i * n + k] = (moved_rates[i] - rates[i]) / change * unit;
    node.by_state[k] *= unit;
  }
  return node;
}

double QuasiDynamicJacobian::mobility(const Node &node, double resistance) {
  if (node.slip_rate <= smallest_slip_rate && node.normal_stress * node.coefficient > 0)
    return 0;
  return 1 / (resistance + node.normal_stress * node.by_log_slip_rate / node.slip_rate);
}

NodalMaximum QuasiDynamicJacobian::relaxation_rate(const State &completed, double margin) const {
  NodalMaximum fastest;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const auto &at = equation.friction_nodes[i];
    const Node &node = nodes[i];
    if (equation.shear_stress(at, completed) + margin > node.normal_stress * node.coefficient)
      fastest.include(
          at.stiffness / (at.damping + node.normal_stress * node.by_log_slip_rate / node.slip_rate),
          at.node);
  }
  return equation.network.over_ranks(fastest);
}

NodalMaximum QuasiDynamicJacobian::growth_rate(double least_stiffness) const {
  NodalMaximum fastest;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const auto &at = equation.friction_nodes[i];
    const Node &node = nodes[i];
    const std::size_t n = node.by_state.size();
    double feedback = 0;
    double healing = 0;
    for (std::size_t k = 0; k < n; ++k)
      if (const double decay = -node.rate_by_state[k * n + k]; decay > 0) {
        feedback -= node.by_state[k] * node.rate_by_slip_rate[k];
        healing = healing > 0 ? std::min(healing, decay) : decay;
      }
    const double weakening = feedback * node.normal_stress;
    const double rate_per_traction = mobility(node, at.damping);
    if ((weakening - least_stiffness) * rate_per_traction > healing)
      fastest.include(weakening * rate_per_traction - healing, at.node);
  }
  return equation.network.over_ranks(fastest);
}

int QuasiDynamicJacobian::set_stage(double stage_duration) {
  duration = stage_duration;
  NodalMaximum unstable;
  for (std::size_t i = 0; i < nodes.size() && unstable.value == 0; ++i)
    if (!set_stage(equation.friction_nodes[i], nodes[i]))
      unstable = {1, equation.friction_nodes[i].node};
  unstable = equation.network.over_ranks(unstable);
  return unstable.value > 0 ? static_cast<int>(unstable.node) : -1;
}

bool QuasiDynamicJacobian::set_stage(const QuasiDynamicEquation::FrictionNode &at,
                                     Node &node) const {
  const std::size_t n = node.by_state.size();
  node.inverse.resize(n * n);
  for (std::size_t k = 0; k < n * n; ++k)
    node.inverse[k] = (k % (n + 1) == 0 ? 1 : 0) - duration * node.rate_by_state[k];
  if (!invert(node.inverse, n))
    return false;
  node.state_response.resize(n);
  for (std::size_t k = 0; k < n; ++k)
    node.state_response[k] = local_dot(&node.inverse[k * n], node.rate_by_slip_rate.data(), n);

  const double resistance = at.damping + duration * at.stiffness;
  const double frozen = mobility(node, resistance);
  const double stability = 1 + frozen * node.normal_stress * duration *
                                   local_dot(node.by_state.data(), node.state_response.data(), n);
  node.along = frozen / stability;
  node.across = 1 / (resistance + node.normal_stress * node.coefficient / node.slip_rate);
  return stability > 0;
}

double QuasiDynamicJacobian::condition(double least_stiffness) const {
  double largest = 1;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const auto &at = equation.friction_nodes[i];
    largest = std::max(largest, duration * at.stiffness *
                                    mobility(nodes[i], at.damping + duration * least_stiffness));
  }
  return equation.network.ranks().max(largest);
}

void QuasiDynamicJacobian::respond(std::size_t i, const std::array<double, 2> &traction,
                                   double strength, Vector &rates) const {
  const auto &at = equation.friction_nodes[i];
  const Node &node = nodes[i];
  const double forward = node.direction[0] * traction[0] + node.direction[1] * traction[1];
  const double faster = node.along * (forward - strength);
  for (std::size_t k = 0, j = at.slips.first; j < at.slips.end; ++k, ++j)
    rates[j] +=
        faster * node.direction[k] + node.across * (traction[k] - forward * node.direction[k]);
  // While only the slip is solved for, the vector ends before the states.
  for (std::size_t k = 0, j = at.states.first; j < std::min(at.states.end, rates.size()); ++k, ++j)
    rates[j] += faster * node.state_response[k];
}

void QuasiDynamicJacobian::respond_to_slip(const Vector &slip_rates, Vector &rates) const {
  const StaticResponse &statics = equation.statics;
  const unsigned n_components = equation.network.n_components;
  Vector controls = slip_rates;
  controls.resize(statics.n_controls());
  const Vector forces = statics.force_changes(controls.data());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const auto &at = equation.friction_nodes[i];
    std::array<double, 2> traction{};
    for (std::size_t k = 0, j = at.slips.first; j < at.slips.end; ++k, ++j)
      traction[k] =
          duration * (forces[statics.slip_rows[j]] / at.area + at.stiffness * controls[j]);
    const double pressure = -duration * forces[(at.node + 1) * n_components - 1] / at.area;
    respond(i, traction, nodes[i].by_normal_stress * pressure, rates);
  }
}

Vector QuasiDynamicJacobian::local_correction(const Vector &residual,
                                              const Vector &tractions) const {
  Vector correction(residual.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const auto &at = equation.friction_nodes[i];
    const Node &node = nodes[i];
    const std::size_t n = node.by_state.size();
    double strength = 0;
    for (std::size_t k = 0, j = at.states.first; k < n; ++k, ++j) {
      correction[j] = local_dot(&node.inverse[k * n], &residual[at.states.first], n);
      strength += node.normal_stress * node.by_state[k] * duration * correction[j];
    }
    std::array<double, 2> traction{};
    for (std::size_t k = 0, j = at.slips.first; j < at.slips.end; ++k, ++j) {
      correction[j] = residual[j];
      traction[k] = tractions.empty() ? 0 : tractions[j];
    }
    respond(i, traction, strength, correction);
  }
  return correction;
}

// Each node's own stiffness is already in its mobility, which preconditions the solve.
std::optional<Vector> QuasiDynamicJacobian::couple(Vector correction, double tolerance) const {
  const Timed timed(Activity::linear_solves);
  const auto product = [&](const Vector &slip_rates) {
    Vector result(slip_rates.size());
    respond_to_slip(slip_rates, result);
    std::transform(slip_rates.begin(), slip_rates.end(), result.begin(), result.begin(),
                   std::minus<>());
    return result;
  };
  const std::size_t n = equation.statics.slip_rows.size();
  const std::optional<Vector> slip_rates = solve_by_gmres(
      equation.network.ranks(), product, Vector(correction.data(), correction.data() + n),
      tolerance, max_products(equation));
  if (!slip_rates)
    return std::nullopt;
  respond_to_slip(*slip_rates, correction);
  std::copy(slip_rates->begin(), slip_rates->end(), correction.begin());
  return correction;
}

} // namespace faultnet
