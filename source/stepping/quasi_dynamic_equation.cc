#include "stepping/quasi_dynamic_equation.h"

#include "base/profile.h"
#include "base/threads.h"

#include <faultnet/base/vector_math.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace faultnet {

namespace {

constexpr std::size_t nodes_per_batch = 256;

} // namespace

QuasiDynamicEquation::QuasiDynamicEquation(const Settings &top_level, const Bulk &bulk,
                                           const Faults &faults, const Scales &scales,
                                           const ContactMap &undeformed,
                                           const NormalStress &normal_stress, const State &settled,
                                           double n_stages, const SetUpLog &log)
    : faults(faults), boundary(bulk.boundary), network(faults.network),
      conditions(faults.conditions), statics(top_level, bulk, faults, settled, n_stages, log),
      given_start(statics.n_controls()), scales(scales), normal_stress(normal_stress),
      given_rates(given_start), given_jump(network.n_rows()),
      first_load_points(settled.load_points.displacement), first_state(statics.n_controls()),
      first_work(first_state + settled.friction_state.size()) {
  std::vector<char> has_friction(network.n_nodes);
  for (std::size_t j = 0; j < statics.slip_rows.size(); ++j) {
    const unsigned node = statics.slip_rows[j] / network.n_components;
    if (!conditions.is_frictional(node)) {
      given_slips.push_back(j);
      continue;
    }
    if (std::exchange(has_friction[node], 1) == 0) {
      const FaultFriction &fault = conditions.friction_at(node);
      const std::size_t first = first_state + fault.state_index(node);
      friction_nodes.push_back({node, Span{j, j}, Span{first, first + fault.n_states()},
                                settled.map->areas[node], faults.rock.radiation_damping[node], 0,
                                1 / settled.map->areas[node],
                                1 / faults.rock.radiation_damping[node]});
    }
    ++friction_nodes.back().slips.end;
  }
  n_friction_nodes =
      static_cast<std::size_t>(network.ranks().sum(static_cast<double>(friction_nodes.size())));
  for (unsigned node = 0; node < network.n_nodes; ++node) {
    for (const StateVariable &variable : conditions.friction_at(node).variables)
      logarithmic.push_back(variable.is_positive ? 1 : 0);
    has_user_plugin = has_user_plugin || conditions.friction_at(node).has_user_plugin;
    if (has_friction[node] == 0)
      frictionless_nodes.push_back(node);
    if (settled.map->areas[node] == 0 && undeformed.areas[node] > 0)
      merged_nodes.push_back(network.bulk_nodes[node]);
  }
  for (std::size_t first = 0; first < friction_nodes.size(); first += nodes_per_batch) {
    const Span nodes{first, std::min(first + nodes_per_batch, friction_nodes.size())};
    FrictionCurves::Nodes list;
    for (auto [i, end] = nodes; i < end; ++i)
      list.push_back(friction_nodes[i].node);
    batches.push_back({nodes, FrictionCurves(conditions.friction), {}, {}, -1, {}});
    batches.back().problem.set_nodes(list);
  }
  if (!conditions.any_is_coupled() && !conditions.has_changing_loads() &&
      conditions.processes.empty())
    constant_normal_stress = settled.normal_stress;
  update_given_rates(0);
}

void QuasiDynamicEquation::prepare() {
  statics.prepare();
  const double *diagonal = statics.stiffness().diagonal.data();
  for (FrictionNode &at : friction_nodes)
    at.stiffness = *std::max_element(diagonal + at.slips.first, diagonal + at.slips.end) / at.area;
  if (has_steady_loading())
    statics.assume_steady_loading(given_start, given_rates);
}

void QuasiDynamicEquation::restart_given_motion(const Vector &y, double time) {
  for (std::size_t j = 0; j < given_start.size(); ++j)
    given_start[j] = statics.unknowns.kept[j].role == StaticUnknowns::Role::given
                         ? y[j] - time * given_rates[j]
                         : 0;
}

Vector QuasiDynamicEquation::first_vector(const State &settled) const {
  Vector y(first_work + 3);
  for (std::size_t i = 0; i < logarithmic.size(); ++i)
    y[first_state + i] =
        logarithmic[i] != 0 ? std::log(settled.friction_state[i]) : settled.friction_state[i];
  return y;
}

Vector QuasiDynamicEquation::vector_of(const State &state, Vector moved) {
  Vector y = first_vector(state);
  for (std::size_t j = 0; j < statics.slip_rows.size(); ++j)
    y[j] = state.jump.displacement[statics.slip_rows[j]];
  for (std::size_t dof = 0; dof < moved.size(); ++dof)
    moved[dof] = boundary.is_dirichlet[dof] != 0 ? moved[dof] : 0;
  Vector load_points = state.load_points.displacement;
  std::transform(load_points.begin(), load_points.end(), first_load_points.begin(),
                 load_points.begin(), std::minus<>());
  boundary.platens.spread(load_points, moved);
  statics.restrict_dirichlet(std::move(moved), y.data() + statics.slip_rows.size());
  statics.follow_tractions(state.time);
  const std::array works = {state.energy.work - statics.energy_of_tractions(),
                            state.energy.friction, state.energy.damping};
  std::copy(works.begin(), works.end(), &y[first_work]);
  return y;
}

Vector QuasiDynamicEquation::friction_state(const Vector &y) const {
  Vector state(logarithmic.size());
  exponentials(y.data() + first_state, state.data(), state.size());
  for (std::size_t i = 0; i < state.size(); ++i)
    state[i] = logarithmic[i] != 0 ? state[i] : y[first_state + i];
  return state;
}

int QuasiDynamicEquation::evaluate(const Vector &y, State &state, Vector &rate) {
  return evaluate_stage(y, {}, 0, state, rate);
}

int QuasiDynamicEquation::evaluate_stage(const Vector &y, const Vector &guess, double duration,
                                         State &state, Vector &rate) {
  const Timed timed(Activity::friction);
  statics.evaluate(y.data(), state.time, forces);
  std::copy_n(forces.begin(), state.force.size(), state.force.begin());
  state.loads = conditions.loads(state.time, state.processes.get());
  if (constant_normal_stress)
    state.normal_stress = *constant_normal_stress;
  else
    state.normal_stress = normal_stress.find(*state.map, state.force, *state.loads);
  state.friction_state = friction_state(y);
  rate.assign(y.size(), 0);
  write_given_rates(state.time, rate);
  state.jump.velocity = given_jump;

  const auto solve = [&](std::size_t b) {
    network.n_tangents == 1 ? solve_friction<1>(batches[b], guess, duration, state, rate)
                            : solve_friction<0>(batches[b], guess, duration, state, rate);
  };
  network.ranks().agree_on_errors([&] {
    // A user's law may count on the main thread.
    if (!has_user_plugin)
      return run_in_parallel(batches.size(), solve);
    for (std::size_t b = 0; b < batches.size(); ++b)
      solve(b);
  });
  const std::array<double, 3> given = given_powers(y, state);
  std::array<double, 4> sums = {given[0] + statics.power_of_tractions(rate.data()), given[1],
                                given[2], 0};
  NodalMaximum failure;
  for (const Batch &batch : batches) {
    for (std::size_t k = 0; k < batch.powers.size(); ++k)
      sums[k] += batch.powers[k];
    if (batch.failed >= 0)
      failure.include(1, batch.failed);
  }
  sums.back() = failure.value;
  network.ranks().sum(sums.data(), sums.size());
  std::copy_n(sums.begin(), given.size(), &rate[first_work]);
  return sums.back() > 0 ? static_cast<int>(network.locate(failure)) : -1;
}

template <std::size_t n_slips>
void QuasiDynamicEquation::solve_friction(Batch &batch, const Vector &guess, double duration,
                                          State &state, Vector &rate) const {
  ReturnMapping::Problem &problem = batch.problem;
  const FrictionNode *nodes = &friction_nodes[batch.nodes.first];
  const auto slips_of = [](const FrictionNode &at) {
    return n_slips == 0 ? at.slips : Span{at.slips.first, at.slips.first + n_slips};
  };
  // The slips first get the rates that they would have without friction.
  for (std::size_t i = 0; i < batch.nodes.size(); ++i) {
    const FrictionNode &at = nodes[i];
    const double mobility = duration > 0 ? 1 / (at.damping + duration * at.stiffness) : at.mobility;
    double square = 0;
    for (auto [j, end] = slips_of(at); j < end; ++j) {
      const unsigned row = statics.slip_rows[j];
      const double released = duration > 0 ? duration * at.stiffness * guess[j] : 0;
      rate[j] = mobility * (forces[row] * at.inverse_area + state.loads->prestress[row] + released);
      square += rate[j] * rate[j];
    }
    problem.trial_rate[i] =
        slips_of(at).size() == 1 ? std::abs(rate[at.slips.first]) : std::sqrt(square);
    problem.resistance[i] = mobility * state.normal_stress[at.node];
    problem.slip_rate[i] = state.slip_rate[at.node];
  }
  batch.curves.set_normal_stress(state.normal_stress);
  batch.curves.freeze(state.friction_state);
  batch.failed = batch.mapping.solve(batch.curves, problem);
  if (batch.failed >= 0)
    return;

  std::array<double, 3> powers{};
  for (std::size_t i = 0; i < batch.nodes.size(); ++i) {
    const FrictionNode &at = nodes[i];
    const double slip_rate = state.slip_rate[at.node] = problem.slip_rate[i];
    const double trial_rate = problem.trial_rate[i];
    for (auto [j, end] = slips_of(at); j < end; ++j) {
      const unsigned row = statics.slip_rows[j];
      const double jump = n_slips == 1 ? std::copysign(std::min(slip_rate, trial_rate), rate[j])
                                       : rate[j] * (slip_rate / std::max(trial_rate, slip_rate));
      state.jump.velocity[row] = rate[j] = jump;
      const double radiated = at.damping * at.area * jump * jump;
      const double of_prestress = at.area * state.loads->prestress[row] * jump;
      powers = {powers[0] + of_prestress, powers[1] + forces[row] * jump + of_prestress - radiated,
                powers[2] + radiated};
    }
  }
  batch.powers = powers;
  write_state_rates(batch, state, rate);
}

void QuasiDynamicEquation::complete(const Vector &y, State &state) {
  statics.complete(y.data(), forces);
  std::copy_n(forces.begin(), state.force.size(), state.force.begin());
  for (std::size_t j = 0; j < statics.slip_rows.size(); ++j)
    state.jump.displacement[statics.slip_rows[j]] = y[j];
  for (std::size_t p = 0; p < first_load_points.size(); ++p) {
    const std::vector<std::size_t> &places = statics.unknowns.platen_controls[p];
    state.load_points.displacement[p] =
        first_load_points[p] + network.ranks().max(places.empty() ? -1e300 : y[places[0]]);
  }
  for (const unsigned node : frictionless_nodes) {
    const double *jump = &state.jump.velocity[std::size_t{node} * network.n_components];
    state.slip_rate[node] = std::hypot(jump[0], network.n_tangents == 2 ? jump[1] : 0);
  }
  for (const FrictionNode &at : friction_nodes)
    for (auto [j, end] = at.slips; j < end; ++j)
      state.force[statics.slip_rows[j]] -=
          at.damping * at.area * state.jump.velocity[statics.slip_rows[j]];
  state.energy = {0, statics.strain_energy(y.data(), forces),
                  y[first_work] + statics.energy_of_tractions(), y[first_work + 1],
                  y[first_work + 2]};
  state.close_budget(scales);
}

bool QuasiDynamicEquation::is_pressed_by_slip(unsigned node, const State &state) const {
  return conditions.options_at(node).normal_stress == FaultConditions::NormalStress::coupled &&
         state.normal_stress[node] > scales.least_normal_stress();
}

double QuasiDynamicEquation::shear_stress(const FrictionNode &at, const State &state) const {
  double square = 0;
  for (auto [j, end] = at.slips; j < end; ++j) {
    const unsigned row = statics.slip_rows[j];
    square += std::pow(state.force[row] + prestress_force(state, row), 2);
  }
  return std::sqrt(square) / at.area;
}

// A traction is what is left of terms as large as the node's stiffness times the displacements.
Vector QuasiDynamicEquation::round_off(const Vector &y, const State &state) const {
  double displacement = 0;
  for (std::size_t j = 0; j < statics.n_controls(); ++j)
    displacement = std::max(displacement, std::abs(y[j]));
  displacement = network.ranks().max(displacement);
  Vector errors;
  errors.reserve(friction_nodes.size());
  for (const FrictionNode &at : friction_nodes) {
    double terms = at.stiffness * displacement + state.normal_stress[at.node];
    for (auto [j, end] = at.slips; j < end; ++j)
      terms += std::abs(state.force[statics.slip_rows[j]]) / at.area;
    errors.push_back(16 * std::numeric_limits<double>::epsilon() * terms);
  }
  return errors;
}

Vector QuasiDynamicEquation::friction_differences(const State &state, const Vector &other_y) {
  const Vector other_state = friction_state(other_y);
  Vector coefficients(friction_nodes.size());
  Vector others(friction_nodes.size());
  slopes.resize(friction_nodes.size());
  for (Batch &batch : batches) {
    const FrictionCurves::Nodes &nodes = batch.problem.nodes;
    Vector &rates = batch.problem.slip_rate;
    for (std::size_t i = 0; i < nodes.size(); ++i)
      rates[i] = std::max(state.slip_rate[nodes[i]], smallest_slip_rate);
    const std::size_t first = batch.nodes.first;
    batch.curves.set_normal_stress(state.normal_stress);
    batch.curves.freeze(other_state);
    batch.curves.evaluate(nodes, rates.data(), &others[first], &slopes[first]);
    batch.curves.freeze(state.friction_state);
    batch.curves.evaluate(nodes, rates.data(), &coefficients[first], &slopes[first]);
  }
  for (std::size_t i = 0; i < coefficients.size(); ++i)
    coefficients[i] = std::abs(coefficients[i] - others[i]);
  return coefficients;
}

NodalMaximum QuasiDynamicEquation::measure(const State &state, const Vector &embedded,
                                           const Vector &y, const StepTolerances &tolerances,
                                           const State *before) {
  const Vector &diagonal = statics.stiffness().diagonal;
  // An explicit step's error is rough, and a product would add much to its cost. An implicit step's
  // is smooth: a stiff block on a soft spring feels a millionth of its nodes' own stiffness.
  Vector changes;
  if (before == nullptr) {
    Vector error(statics.n_controls());
    for (const FrictionNode &at : friction_nodes)
      for (auto [j, end] = at.slips; j < end; ++j)
        error[j] = y[j] - embedded[j];
    changes = statics.force_changes(error.data());
  }
  const auto traction_error = [&](std::size_t j, unsigned node) {
    const bool is_exact = before == nullptr && conditions.is_frictional(node);
    return std::abs(is_exact ? changes[statics.slip_rows[j]] : (y[j] - embedded[j]) * diagonal[j]) /
           network.areas[node];
  };
  NodalMaximum worst;
  for (std::size_t j = 0; j < statics.slip_rows.size(); ++j) {
    const unsigned node = statics.slip_rows[j] / network.n_components;
    worst.include(traction_error(j, node), node);
  }
  const Vector differences = friction_differences(state, embedded);
  for (std::size_t i = 0; i < friction_nodes.size(); ++i) {
    const unsigned node = friction_nodes[i].node;
    worst.include(
        differences[i] * std::max(state.normal_stress[node], tolerances.least_normal_stress), node);
  }
  if (before == nullptr)
    return network.over_ranks(worst);

  // Without a direct effect, the slip rate is a small difference of stresses over the damping.
  const Vector noise = round_off(y, state);
  for (std::size_t i = 0; i < friction_nodes.size(); ++i) {
    const FrictionNode &at = friction_nodes[i];
    const double stress = state.normal_stress[at.node];
    const double rate = std::max(state.slip_rate[at.node], before->slip_rate[at.node]);
    const double direct_effect = stress * slopes[i];
    if (tolerances.slip_rate * direct_effect >= tolerances.stress)
      continue;

    const double radiated = at.damping * (rate + tolerances.negligible_stress_rate / at.stiffness);
    const double weight =
        tolerances.stress / (tolerances.slip_rate * (direct_effect + radiated) + noise[i]);
    for (auto [j, end] = at.slips; j < end; ++j)
      worst.include(weight * traction_error(j, at.node), at.node);
    if (rate > smallest_slip_rate)
      worst.include(weight * differences[i] * stress, at.node);
  }
  return network.over_ranks(worst);
}

double QuasiDynamicEquation::prestress_force(const State &state, std::size_t row) const {
  return state.map->areas[row / network.n_components] * state.loads->prestress[row];
}

bool QuasiDynamicEquation::has_steady_loading() const {
  return !boundary.has_changing_velocities() && !conditions.has_changing_slip_rates();
}

void QuasiDynamicEquation::update_given_rates(double time) {
  conditions.set_imposed_jump(time, given_jump);
  for (const std::size_t j : given_slips)
    given_rates[j] = given_jump[statics.slip_rows[j]];
  Vector velocity(boundary.is_dirichlet.size());
  boundary.set_driving_velocities(time, velocity);
  statics.restrict_dirichlet(std::move(velocity), given_rates.data() + statics.slip_rows.size());
}

void QuasiDynamicEquation::write_given_rates(double time, Vector &rate) {
  if (!has_steady_loading())
    update_given_rates(time);
  for (const std::size_t j : given_slips)
    rate[j] = given_rates[j];
  Span{statics.slip_rows.size(), given_rates.size()}.copy(given_rates, rate);
}

std::array<double, 3> QuasiDynamicEquation::given_powers(const Vector &y,
                                                         const State &state) const {
  auto [on_slips, on_boundaries] = statics.missing_powers(y.data());
  double of_prestress = 0;
  for (const std::size_t j : given_slips) {
    on_slips += forces[statics.slip_rows[j]] * given_rates[j];
    of_prestress += prestress_force(state, statics.slip_rows[j]) * given_rates[j];
  }
  const std::size_t n_slips = statics.slip_rows.size();
  on_boundaries += local_dot(given_rates.data() + n_slips, forces.data() + network.n_rows(),
                             given_rates.size() - n_slips);
  return {of_prestress - on_boundaries, on_slips + of_prestress, 0};
}

void QuasiDynamicEquation::write_state_rates(const Batch &batch, const State &state,
                                             Vector &rate) const {
  const FrictionCurves::Nodes &nodes = batch.problem.nodes;
  const double *states = state.friction_state.data();
  double *rates = rate.data() + first_state;
  for (auto node = nodes.begin(); node != nodes.end();) {
    const FaultFriction &fault = conditions.friction_at(*node);
    const FrictionLaw &law = *fault.law;
    const std::size_t n_states = fault.n_states();
    for (const unsigned end = fault.first_node + fault.n_nodes; node != nodes.end() && *node < end;
         ++node) {
      const std::size_t first = fault.first_state + (*node - fault.first_node) * n_states;
      law.state_rate({fault.law_node(*node), state.slip_rate[*node], state.normal_stress[*node],
                      states + first},
                     rates + first);
    }
  }
  // Nodes without friction, which may lie in between, have no rates.
  const std::size_t end = friction_nodes[batch.nodes.end - 1].states.end - first_state;
  for (std::size_t i = friction_nodes[batch.nodes.first].states.first - first_state; i < end; ++i)
    if (logarithmic[i] != 0 && rates[i] != 0)
      rates[i] /= states[i];
}

} // namespace faultnet
