#include "stepping/explicit_contact.h"

#include "base/profile.h"
#include "base/threads.h"
#include "stepping/process_step.h"
#include "stepping/state_advance.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace faultnet {
namespace {

constexpr unsigned max_iterations = 2000;

/// Nodes within this share of the tolerance rest, so that they leave their neighbours room.
constexpr double resting_share = 0.25;

} // namespace

ExplicitContact::ExplicitContact(const Faults &faults, ContactKinematics kinematics,
                                 ContactRules &rules, Vector mobility,
                                 std::vector<PlatenOnTraces> platens, double tolerance)
    : faults(faults), network(faults.network), kinematics(std::move(kinematics)), rules(rules),
      n(network.n_components), mobility(std::move(mobility)), platens(std::move(platens)),
      tolerance(tolerance), law(faults.conditions.friction, network.n_nodes, n),
      response(network.n_nodes, n), bounds(network.n_nodes), compliances(bounds),
      jump(network.n_rows()), trial(jump), is_misfit(network.n_nodes) {
  std::unordered_map<int, unsigned> firsts;
  for (unsigned node = 0; node < network.n_owned; ++node)
    if (const auto [first, is_new] = firsts.emplace(network.bulk_nodes[node], node); !is_new)
      copies.emplace_back(node, first->second);
}

void ExplicitContact::join_copies(Vector &trace, unsigned per_node) const {
  for (const auto &[copy, first] : copies)
    for (unsigned c = 0; c < per_node; ++c)
      trace[first * per_node + c] += trace[copy * per_node + c];
  for (const auto &[copy, first] : copies)
    std::copy_n(&trace[std::size_t{first} * per_node], per_node,
                &trace[std::size_t{copy} * per_node]);
}

// By Gershgorin's theorem, for G scaled to a diagonal of ones.
void ExplicitContact::bound_compliances(const ContactMap &map) {
  Vector most_mobility(network.n_owned);
  for (std::size_t node = 0; node < network.n_owned; ++node)
    most_mobility[node] = *std::max_element(&mobility[node * n], &mobility[node * n] + n);
  network.update_ghosts(most_mobility, 1);

  Vector scales(network.n_nodes);
  Vector reach(most_mobility.size());
  for (unsigned node = 0; node < network.n_nodes; ++node) {
    double diagonal = 0;
    map.for_each_term(node, [&](unsigned other, double weight) {
      diagonal += weight * weight * most_mobility[other];
    });
    scales[node] = diagonal > 0 ? 1 / std::sqrt(diagonal) : 0;
    map.for_each_term(node, [&](unsigned other, double weight) {
      reach[other] += std::abs(weight) * scales[node];
    });
  }
  network.compress(reach, 1);
  join_copies(reach, 1);
  network.update_ghosts(reach, 1);
  for (unsigned node = 0; node < network.n_nodes; ++node) {
    double sum = 0;
    map.for_each_term(node, [&](unsigned other, double weight) {
      sum += std::abs(weight) * most_mobility[other] * reach[other];
    });
    // A node that cannot move has no law, and any number will do.
    bounds[node] = scales[node] > 0 ? sum / scales[node] : 1;
  }
}

void ExplicitContact::prepare(const State &old, const ContactStep &step, State &next) {
  const FaultConditions &conditions = faults.conditions;
  if (next.map != map_of_bounds)
    bound_compliances(*(map_of_bounds = next.map));
  next.force.resize(old.force.size());
  next.friction_state.resize(old.friction_state.size());
  const bool is_steady = next.map == old.map && next.loads == old.loads;
  next.normal_stress = is_steady || conditions.any_is_coupled()
                           ? old.normal_stress
                           : rules.normal_stress().find(step.map, old.force, step.loads);
  response.slip_rate = old.slip_rate;
  network.ranks().agree_on_errors([&] {
    run_in_parallel(network.faults.size(), [&](std::size_t f) {
      rules.for_step(f, old, step, law);
      for (auto [row, end] = network.faults[f].lower.entries(n); row < end; ++row)
        next.force[row] =
            law.kinds[row] == InterfaceLaw::Kind::absent ? rules.offsets[row] : old.force[row];
    });
  });
  law.curves.set_normal_stress(next.normal_stress);
  law.curves.freeze(old.friction_state);
}

void ExplicitContact::respond(const State &next, const Vector &free_velocity, double impulse_time) {
  trace_force.assign(network.points.size() * n, 0);
  run_in_parallel(network.faults.size(), [&](std::size_t f) {
    next.map->add_transposed(network.faults[f], 1, next.force, trace_force);
  });
  network.compress(trace_force, n);
  velocity = trace_force;
  join_copies(velocity, n);
  for (std::size_t i = 0; i < velocity.size(); ++i)
    velocity[i] = free_velocity[i] - impulse_time * mobility[i] * velocity[i];
  for (const PlatenOnTraces &platen : platens) {
    double total = 0;
    for (const std::size_t i : platen.entries)
      total += trace_force[i];
    total = network.ranks().sum(total);
    for (const std::size_t i : platen.entries)
      velocity[i] = free_velocity[i] - impulse_time * platen.mobility * total;
  }
  network.update_ghosts(velocity, n);
  run_in_parallel(network.faults.size(), [&](std::size_t f) {
    network.faults[f].lower.entries(n).clear(jump);
    next.map->add_jump(network.faults[f], velocity, jump);
  });
}

NodalMaximum ExplicitContact::find_misfits(double allowed) {
  NodalMaximum worst;
  for (unsigned node = 0; node < network.n_nodes; ++node) {
    double misfit = 0;
    for (std::size_t row = std::size_t{node} * n; row < (node + 1) * n; ++row)
      if (law.kinds[row] != InterfaceLaw::Kind::absent)
        misfit += std::abs(jump[row] - response.jump[row]);
    misfit /= compliances[node] * network.areas[node];
    is_misfit[node] = misfit > resting_share * allowed ? 1 : 0;
    worst.include(misfit, node);
  }
  return worst;
}

int ExplicitContact::project_misfits(const ContactStep &step, double allowed, State &next) {
  for (unsigned node = 0; node < network.n_nodes; ++node)
    for (std::size_t row = std::size_t{node} * n; row < (node + 1) * n; ++row) {
      trial[row] = jump[row] + compliances[node] * (next.force[row] - rules.offsets[row]);
      if (is_misfit[node] != 0 && law.kinds[row] != InterfaceLaw::Kind::friction) {
        law.project_row(row, compliances[node], trial[row], response);
        next.force[row] = response.force[row] + rules.offsets[row];
      }
    }
  // The normal rows are done, so friction can take their new force.
  if (faults.conditions.any_is_coupled()) {
    Vector stress = rules.normal_stress().find(step.map, next.force, step.loads);
    for (unsigned node = 0; node < network.n_nodes; ++node)
      if (is_misfit[node] != 0 || std::abs(stress[node] - next.normal_stress[node]) > allowed)
        std::tie(is_misfit[node], next.normal_stress[node]) = std::pair(1, stress[node]);
  }

  std::vector<int> failures(network.faults.size());
  faults.conditions.visit_with_plugins([&](std::size_t f) {
    FrictionCurves::Nodes nodes;
    for (auto [node, end] = network.faults[f].lower.entries(); node < end; ++node)
      if (is_misfit[node] != 0 && law.has_friction(node)) {
        nodes.push_back(node);
        law.strengths[node] = step.map.areas[node] * next.normal_stress[node];
      }
    failures[f] = law.project_friction(nodes, compliances, trial, response);
    for (const unsigned node : nodes)
      for (std::size_t row = std::size_t{node} * n; row < (node + 1) * n; ++row)
        next.force[row] = response.force[row] + rules.offsets[row];
  });
  return *std::max_element(failures.begin(), failures.end());
}

SolveReport ExplicitContact::solve(const State &old, const LeapTimes &times, double stress_scale,
                                   Vector displacement, const Vector &free_velocity, State &next) {
  const Timed timed(Activity::friction);
  const FaultConditions &conditions = faults.conditions;
  const Stage stage{
      times.after, {1, 0, 0, times.after}, {0, -1 / times.impulse(), 0, 1 / times.impulse()}};
  kinematics.predict(old, stage, {std::move(displacement), {}, {}}, next, nullptr);
  next.loads = conditions.loads(times.now, old.processes.get());
  const ContactStep step{*next.map, stage,
                         std::min(times.now + times.after / 2, conditions.end_time), *next.loads,
                         kinematics};
  prepare(old, step, next);
  for (unsigned node = 0; node < network.n_nodes; ++node)
    compliances[node] = times.impulse() * bounds[node];

  const double allowed = tolerance * stress_scale;
  std::fill(is_misfit.begin(), is_misfit.end(), 1);
  respond(next, free_velocity, times.impulse());
  SolveReport report;
  while (true) {
    ++report.n_iterations;
    const int failed = project_misfits(step, allowed, next);
    respond(next, free_velocity, times.impulse());
    NodalMaximum worst = find_misfits(allowed);
    if (failed >= 0)
      worst = {1e300, static_cast<unsigned>(failed)};
    const double misfit = network.ranks().max(worst.value);
    if (misfit <= allowed)
      break;
    if (misfit >= 1e300 || report.n_iterations == max_iterations)
      return {report.n_iterations,
              misfit >= 1e300 ? SolveReport::law_failed : SolveReport::not_converged,
              network.locate(worst)};
  }

  // The slip rate holds for the whole step.
  next.slip_rate = response.slip_rate;
  law.curves.start_step(next.slip_rate, old.friction_state, times.after);
  conditions.visit_with_plugins(
      [&](std::size_t f) { advance_friction_state(conditions, f, law, old, next); });
  kinematics.complete(old, stage, velocity, response.jump, next, [](std::size_t /*fault*/) {});
  next.processes = leap_processes(faults, old, times, next);
  return report;
}

} // namespace faultnet
