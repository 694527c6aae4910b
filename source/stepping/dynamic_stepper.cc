#include "stepping/dynamic_stepper.h"

#include <algorithm>
#include <cmath>
#include <faultnet/base/error.h>

namespace faultnet {

DynamicStepper::DynamicStepper(const Bulk &bulk, const Faults &faults, const Scales &scales,
                               const DynamicMethod &method, ContactKinematics kinematics,
                               CoupledSolve solve, double end_time)
    : method(method), bulk(bulk), network(faults.network), frames(faults.frames),
      conditions(faults.conditions), scales(scales), bulk_step(bulk, faults),
      coupled(std::move(solve)), kinematics(std::move(kinematics)), end_time(end_time) {}

// The trapezoidal rule never forgets a wrong first acceleration. A few backward Euler steps, too
// short for anything to move, find the one that fits the loads, the boundaries and friction.
StatePointer DynamicStepper::start(State settled) {
  constexpr unsigned n_steps = 3;
  const double instant = 1e-4 * scales.crossing_time;
  // The boundaries move from the start. A jump of theirs would kick the nodes next to them.
  settled.bulk.velocity = bulk.initial_velocity;
  bulk.boundary.set_velocities(0, settled.bulk.velocity);
  settled.trace_velocity = network.trace_of(settled.bulk.velocity);
  for (const Fault &fault : network.faults)
    settled.map->add_jump(fault, settled.trace_velocity, settled.jump.velocity);
  settled.trace_velocity.resize(std::size_t{network.n_owned} * network.n_components);
  bulk_step.find_forces(settled, settled);
  State state = settled;
  for (unsigned k = 0; k < n_steps; ++k) {
    const Trial trial = take_stage(
        state, {instant, {1, 0, 0, instant}, {0, -1 / instant, 0, 1 / instant}}, k * instant);
    if (!trial.state)
      throw RunError("The run cannot start: on " + network.describe(trial.report.failed_node) +
                     ", " + trial.report.failure + ".");
    state = *trial.state;
  }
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
  state.bulk.combine({0, 1, -instant * n_steps}, settled.bulk.velocity, {0, state.load.size()},
                     state.bulk.velocity);
  bulk.boundary.set_velocities(0, state.bulk.velocity);
  drop_faint_acceleration(state);
  for (Motion *motion : {&state.bulk, &state.jump})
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

Trial DynamicStepper::step(const StatePointer &old, double duration, double end) {
  const std::vector<Stage> stages = method.stages(duration, old->time_step);
  Trial trial{old, {}};
  Iterations iterations;
  for (const Stage &stage : stages) {
    trial = take_stage(*trial.state, stage,
                       &stage == &stages.back() ? end : trial.state->time + stage.duration);
    if (!trial.state)
      return trial;
    iterations.solver += trial.state->iterations.solver;
    iterations.fixed_point += trial.state->iterations.fixed_point;
  }
  // Nobody else has seen this state yet.
  auto &state = const_cast<State &>(*trial.state);
  state.time_step = duration;
  state.iterations = iterations;
  return trial;
}

std::shared_ptr<State> DynamicStepper::new_state() {
  for (const std::shared_ptr<State> &state : states)
    if (state.use_count() == 1) {
      state->iterations = {};
      return state;
    }
  return states.emplace_back(std::make_shared<State>());
}

Trial DynamicStepper::take_stage(const State &old, const Stage &stage, double end) {
  const std::shared_ptr<State> next = new_state();
  next->time = end;
  const double load_time = std::min(end, end_time);
  bulk_step.predict(old, stage, load_time, *next);
  kinematics.predict(old, stage, *next, problem.predicted_jump);
  bulk_step.find_residual(*next, problem.residual);
  problem.factors = {stage.acceleration.new_velocity, 1, stage.displacement.new_velocity};
  problem.map = next->map;
  problem.can_be_shortened = welcomes_shorter_steps;

  next->loads = conditions.loads(load_time);
  const ContactStep contact{*next->map, stage, load_time, *next->loads, kinematics};
  const SolveReport report = coupled.solve(old, contact, problem, *next);
  if (report.failure != nullptr)
    return {nullptr, report};
  bulk_step.correct(old, stage, coupled.solution.increment, *next);
  kinematics.project(next->bulk);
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

// By the trapezoidal rule, like all other works. A mean force has part of the old one in it
// already.
DynamicStepper::Works DynamicStepper::works_on(std::size_t fault, const State &old,
                                               const ContactStep &step, const State &next) const {
  const double old_weight = old_force_weight(step.stage);
  Works works{};
  for (auto [node, end] = network.faults[fault].lower.entries(); node < end; ++node)
    for (unsigned k = 0, row = node * network.n_components; k < network.n_components; ++k, ++row) {
      const bool is_normal = k == network.n_tangents;
      const double slip = next.jump.displacement[row] - old.jump.displacement[row];
      const double share = (1 + old_weight * coupled.implicit_shares()[row]) / 2;
      const auto work = [&](double before, double after) {
        return ((1 - share) * before + share * after) * slip;
      };
      const auto given_force = [&, node = node](const State &state) {
        const FaultLoads &loads = *state.loads;
        return state.map->areas[node] *
               (loads.prestress[row] + (is_normal ? loads.pore_pressure[node] : 0));
      };
      const double of_prestress = work(given_force(old), given_force(next));
      const double total = work(old.force[row], next.force[row]) + of_prestress;
      works.prestress += of_prestress;
      works.total += total;
      if (!is_normal && conditions.is_frictional(node) && frames.is_dirichlet[row] == 0)
        works.friction += total;
    }
  return works;
}

void DynamicStepper::complete_faults(const State &old, const ContactStep &step, State &next) const {
  std::vector<Works> works(network.faults.size());
  kinematics.complete(old, step.stage, coupled.solution.response.jump, next,
                      [&](std::size_t f) { works[f] = works_on(f, old, step, next); });
  network.ranks().sum_members(works);
  next.watch = old.watch;
  for (const Works &part : works) {
    next.energy.friction += part.total;
    next.energy.work += part.prestress;
    next.watch.frictional_gain += std::max(-part.friction, 0.);
  }
}

} // namespace faultnet
