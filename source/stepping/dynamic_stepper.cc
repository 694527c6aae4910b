#include "stepping/dynamic_stepper.h"

#include "base/point_arithmetic.h"
#include "stepping/fault_works.h"
#include "stepping/process_step.h"

#include <algorithm>
#include <cmath>
#include <faultnet/base/error.h>
#include <utility>

namespace faultnet {

DynamicStepper::DynamicStepper(const Bulk &bulk, const Faults &faults, const Scales &scales,
                               const DynamicMethod &method, ContactKinematics kinematics,
                               CoupledSolve solve, double end_time)
    : method(method), bulk(bulk), faults(faults), network(faults.network),
      conditions(faults.conditions), scales(scales), bulk_step(bulk, faults),
      coupled(std::move(solve)), kinematics(std::move(kinematics)), end_time(end_time) {
  // Weights that are off by some share of a cell move no more than that share of a node's force.
  this->kinematics.tolerated_shift = coupled.relative_stress_tolerance();
}

// The trapezoidal rule never forgets a wrong first acceleration. A few backward Euler steps, too
// short for anything to move, find the one that fits the loads, the boundaries and friction.
State DynamicStepper::take_first_instants(const State &settled, double &elapsed) {
  constexpr unsigned n_steps = 3;
  double instant = 1e-4 * scales.crossing_time;
  State state = settled;
  for (unsigned k = 1;; ++k) {
    const Trial trial =
        take_stage(state, {instant, {1, 0, 0, instant}, {0, -1 / instant, 0, 1 / instant}}, elapsed,
                   settled.processes);
    if (!trial.state)
      throw RunError("The run cannot start: on " + network.describe(trial.report.failed_node) +
                     ", " + trial.report.failure + ".");
    elapsed += instant;
    // A fault that is loaded to creep first takes up that speed. The stress which its nodes' mass
    // takes meanwhile is none of the model's, so the steps go on while that fades.
    const auto [before, after] =
        std::pair(unbalanced_stress(settled, state), unbalanced_stress(settled, *trial.state));
    const bool is_fading = before - after > 0.01 * before + coupled.stress_tolerance(state);
    state = *trial.state;
    if (k >= n_steps && (!is_fading || elapsed > 0.1 * scales.crossing_time))
      return state;
    instant *= k >= n_steps ? 4 : 1;
  }
}

double DynamicStepper::unbalanced_stress(const State &settled, const State &state) const {
  double largest = 0;
  for (std::size_t row = 0; row < state.force.size(); ++row)
    largest = std::max(largest, std::abs(state.force[row] - settled.force[row]) /
                                    network.areas[row / network.n_components]);
  return network.ranks().max(largest);
}

StatePointer DynamicStepper::start(State settled) {
  // The boundaries move from the start. A jump of theirs would kick the nodes next to them.
  settled.bulk.velocity = bulk.initial_velocity;
  bulk.boundary.set_velocities(0, settled.bulk.velocity);
  const Platens &platens = bulk.boundary.platens;
  platens.spread(platens.means(settled.bulk.velocity), settled.bulk.velocity);
  settled.load_points.velocity = platens.load_point_velocities(0);
  settled.trace_velocity = network.trace_of(settled.bulk.velocity);
  for (const Fault &fault : network.faults)
    settled.map->add_jump(fault, settled.trace_velocity, settled.jump.velocity);
  settled.trace_velocity.resize(std::size_t{network.n_owned} * network.n_components);
  bulk_step.find_forces(settled, settled);
  double elapsed = 0;
  State state = take_first_instants(settled, elapsed);
  // No later step is this short, and the first one can use the memory.
  coupled.release_set_ups();
  welcomes_shorter_steps = true;
  state.time = state.time_step = 0;
  state.loads = settled.loads;
  state.excess_slip.clear();
  state.earlier_trace_velocity = state.trace_velocity;
  state.friction_state = settled.friction_state;
  state.bulk.displacement = settled.bulk.displacement;
  state.jump.displacement = settled.jump.displacement;
  state.load_points = settled.load_points;
  state.bulk.combine({0, 1, -elapsed}, settled.bulk.velocity, {0, state.load.size()},
                     state.bulk.velocity);
  bulk.boundary.set_velocities(0, state.bulk.velocity);
  drop_faint_acceleration(state);
  for (Motion *motion : {&state.bulk, &state.jump, &state.load_points})
    for (const Combination &combination : method.integrator.first_memory()) {
      Vector first(motion->velocity.size());
      motion->combine(combination, motion->velocity, {0, first.size()}, first);
      motion->memory.push_back(std::move(first));
    }
  state.load = bulk.load(0);
  bulk_step.find_forces(state, state);
  state.watch = {};
  state.watch.first_kinetic_energy = state.energy.kinetic;
  state.energy = {state.energy.kinetic};
  state.iterations = {};
  return std::make_shared<State>(std::move(state));
}

// An acceleration that the solver cannot tell from none is its error. Some integrators would turn
// it into a velocity in proportion to a long first step.
void DynamicStepper::drop_faint_acceleration(State &state) const {
  double largest = 0;
  for (const double acceleration : state.bulk.acceleration)
    largest = std::max(largest, std::abs(acceleration));
  const double impedance = std::sqrt(scales.shear_modulus * scales.density);
  if (impedance * scales.crossing_time * network.ranks().max(largest) >
      coupled.stress_tolerance(state))
    return;
  for (Motion *motion : {&state.bulk, &state.jump})
    std::fill(motion->acceleration.begin(), motion->acceleration.end(), 0.);
}

// As at the start, the boundaries take their new velocity before the step, and so kick no other
// nodes.
StatePointer DynamicStepper::after_jump(const State &old, double time) {
  const auto state = std::make_shared<State>(old);
  const std::vector<Combination> first_memory = method.integrator.first_memory();
  bulk.boundary.set_velocities(time, state->bulk.velocity);
  state->load_points.velocity = bulk.boundary.platens.load_point_velocities(time);
  for (const auto member : {&State::bulk, &State::load_points}) {
    Motion &motion = (*state).*member;
    for (std::size_t k = 0; k < motion.memory.size(); ++k)
      for (std::size_t i = 0; i < motion.velocity.size(); ++i)
        motion.memory[k][i] +=
            first_memory[k].velocity * (motion.velocity[i] - (old.*member).velocity[i]);
  }
  state->load = bulk.load(old.time);
  bulk_step.find_forces(old, *state);
  const double kinetic = state->energy.kinetic;
  state->energy = old.energy;
  state->energy.work += kinetic - std::exchange(state->energy.kinetic, kinetic);
  return state;
}

Trial DynamicStepper::step(const StatePointer &old, double duration, double end) {
  const std::vector<Stage> stages = method.stages(duration, old->time_step);
  Trial trial{old, {}};
  Iterations iterations;
  const std::shared_ptr<const ProcessState> forecast = forecast_processes(faults, *old, end);
  for (const Stage &stage : stages) {
    trial =
        take_stage(*trial.state, stage,
                   &stage == &stages.back() ? end : trial.state->time + stage.duration, forecast);
    if (!trial.state)
      return trial;
    iterations.solver += trial.state->iterations.solver;
    iterations.fixed_point += trial.state->iterations.fixed_point;
  }
  // Nobody else has seen this state yet.
  auto &state = const_cast<State &>(*trial.state);
  state.time_step = duration;
  state.iterations = iterations;
  state.processes = correct_processes(faults, *old, state);
  if (method.makes_up_slip())
    find_unseen_slip(*old, state);
  return trial;
}

void DynamicStepper::find_unseen_slip(const State &old, State &next) const {
  next.unseen_slip.resize(network.n_nodes);
  for (std::size_t node = 0; node < network.n_nodes; ++node) {
    const double *mean = &next.jump.memory[0][node * network.n_components];
    const double speed = norm(Point{mean[0], network.n_tangents == 2 ? mean[1] : 0, 0});
    next.unseen_slip[node] =
        next.time_step * (speed - (old.slip_rate[node] + next.slip_rate[node]) / 2);
  }
}

std::vector<BoundaryGauge::Reading> DynamicStepper::read_gauges(const State &state) {
  if (!applied_load || bulk.boundary.has_changing_tractions())
    applied_load = bulk.load(state.time);
  std::vector<BoundaryGauge::Reading> readings;
  for (const BoundaryGauge &gauge : bulk.boundary.gauges) {
    readings.push_back({gauge.mean_of(state.bulk.displacement)});
    for (const int dof : gauge.held_dofs)
      readings.back().reaction += state.load[dof] - (*applied_load)[dof];
  }
  return readings;
}

std::shared_ptr<State> DynamicStepper::new_state() {
  for (const std::shared_ptr<State> &state : states)
    if (state.use_count() == 1) {
      state->iterations = {};
      return state;
    }
  return states.emplace_back(std::make_shared<State>());
}

Trial DynamicStepper::take_stage(const State &old, const Stage &stage, double end,
                                 const std::shared_ptr<const ProcessState> &processes) {
  const std::shared_ptr<State> next = new_state();
  next->time = end;
  const double load_time = std::min(end, end_time);
  bulk_step.predict(old, stage, load_time, *next);
  kinematics.predict(old, stage,
                     {network.owned_trace_of(old.bulk.displacement),
                      network.owned_trace_of(next->bulk.velocity),
                      network.owned_trace_of(next->bulk.displacement)},
                     *next, &problem.predicted_jump);
  kinematics.project(next->bulk.displacement);
  bulk_step.find_residual(*next, problem.residual);
  problem.factors = {stage.acceleration.new_velocity, 1, stage.displacement.new_velocity};
  problem.map = next->map;
  problem.can_be_shortened = welcomes_shorter_steps;

  next->processes = processes;
  next->loads = conditions.loads(end, processes.get());
  const ContactStep contact{*next->map, stage, load_time, *next->loads, kinematics};
  const SolveReport report = coupled.solve(old, contact, problem, *next);
  if (report.failure != nullptr)
    return {nullptr, report};
  bulk_step.correct(old, stage, coupled.solution.increment, *next);
  kinematics.project(next->bulk.displacement);
  bulk_step.find_forces(old, *next);
  complete_faults(old, contact, *next);
  next->close_budget(scales);
  const bool is_finite =
      std::isfinite(next->energy.residual) &&
      std::isfinite(network.ranks().sum(local_dot(
          next->friction_state.data(), next->friction_state.data(), next->friction_state.size())));
  return is_finite ? Trial{next, report}
                   : Trial{nullptr, {0, "the solution is not finite", report.failed_node}};
}

void DynamicStepper::complete_faults(const State &old, const ContactStep &step, State &next) const {
  std::vector<FaultWorks> works(network.faults.size());
  kinematics.complete(old, step.stage, network.trace_of(next.bulk.velocity),
                      coupled.solution.response.jump, next, [&](std::size_t f) {
                        works[f] = works_on(faults, f, old, next, old_force_weight(step.stage),
                                            coupled.implicit_shares());
                      });
  next.watch = old.watch;
  book_fault_works(std::move(works), next);
}

} // namespace faultnet
