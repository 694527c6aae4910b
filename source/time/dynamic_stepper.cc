#include "time/dynamic_stepper.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <cmath>

namespace faultnet {

DynamicStepper::DynamicStepper(const Model &model, const DynamicIntegrator &integrator,
                               CoupledSolve solve, bool predicts_contact, double end_time)
    : integrator(integrator), model(model), bulk(model), coupled(std::move(solve)),
      predicts_contact(predicts_contact), end_time(end_time) {}

// The trapezoidal rule never forgets a wrong first acceleration. A few backward Euler steps, too
// short for anything to move, find the one that fits the loads, the boundaries and friction.
StatePointer DynamicStepper::start(State settled) {
  constexpr unsigned n_steps = 3;
  const double instant = 1e-4 * model.crossing_time;
  settled.bulk.velocity = model.initial_velocity;
  model.find_jump(*settled.map, settled.bulk.velocity, settled.jump.velocity);
  bulk.find_forces(settled, settled);
  State state = settled;
  for (unsigned k = 0; k < n_steps; ++k) {
    const Trial trial = take_stage(
        state, {instant, {1, 0, 0, instant}, {0, -1 / instant, 0, 1 / instant}}, k * instant);
    if (!trial.state)
      throw RunError("The run cannot start: on " + model.traces.describe(trial.report.failed_node) +
                     ", " + trial.report.failure + ".");
    state = *trial.state;
  }
  // No later step is this short, and the first one can use the memory.
  coupled.release_set_ups();
  state.time = state.time_step = 0;
  state.friction_state = settled.friction_state;
  state.bulk.displacement = settled.bulk.displacement;
  state.jump.displacement = settled.jump.displacement;
  state.bulk.combine({0, 1, -instant * n_steps}, settled.bulk.velocity, {0, state.load.size()},
                     state.bulk.velocity);
  model.boundary.set_velocities(0, state.bulk.velocity);
  for (Motion *motion : {&state.bulk, &state.jump})
    for (const Combination &combination : integrator.first_memory()) {
      Vector first(motion->velocity.size());
      motion->combine(combination, motion->velocity, {0, first.size()}, first);
      motion->memory.push_back(std::move(first));
    }
  state.load = model.load(0);
  bulk.find_forces(state, state);
  state.first_kinetic_energy = state.energy.kinetic;
  state.energy = {state.energy.kinetic};
  state.iterations = {};
  return std::make_shared<State>(std::move(state));
}

Trial DynamicStepper::step(const StatePointer &old, double duration, double end) {
  const std::vector<Stage> stages = integrator.stages(duration);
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

/// Sets the contact map, the predicted jump, and the gaps that would be left without any jump.
void DynamicStepper::predict_contact(const State &old, const Stage &stage, State &next) {
  const Vector &predicted = next.bulk.displacement;
  const bool moves = model.faults.any_moves();
  next.map = moves ? std::make_shared<ContactMap>(model.mortar.map(
                         predicts_contact ? predicted : old.bulk.displacement, model.faults.moves))
                   : model.mortar.undeformed;
  // The map's gaps are those of the displacement that it was made from.
  const bool is_current = moves && predicts_contact;
  gaps.resize(old.force.size());
  if (!is_current) {
    Vector rest = predicted;
    if (moves)
      std::transform(rest.begin(), rest.end(), old.bulk.displacement.begin(), rest.begin(),
                     std::minus<>());
    model.find_jump(*next.map, rest, gaps);
  }
  const unsigned n = model.faults.n_components;
  model.find_jump(*next.map, next.bulk.velocity, problem.predicted_jump, [&](std::size_t f) {
    for (auto [node, end] = model.traces.faults[f].lower.entries(); node < end; ++node) {
      const std::size_t row = (node + 1) * n - 1;
      gaps[row] = (is_current ? 0 : gaps[row]) + next.map->gaps[node] -
                  stage.displacement.new_velocity * problem.predicted_jump[row];
    }
  });
}

Trial DynamicStepper::take_stage(const State &old, const Stage &stage, double end) {
  const std::shared_ptr<State> next = new_state();
  next->time = end;
  const double load_time = std::min(end, end_time);
  bulk.predict(old, stage, load_time, *next);
  bulk.find_residual(*next, problem.residual);
  predict_contact(old, stage, *next);
  problem.factors = {stage.acceleration.new_velocity, 1, stage.displacement.new_velocity};
  problem.map = next->map;

  const ContactStep contact{*next->map,
                            load_time,
                            stage.duration,
                            stage.displacement.new_velocity,
                            gaps,
                            model.faults.pore_pressure(load_time),
                            1 + std::max(-stage.acceleration.acceleration, 0.)};
  const SolveReport report = coupled.solve(old, contact, problem, *next);
  if (report.failure != nullptr)
    return {nullptr, report};
  bulk.correct(old, stage, coupled.solution.increment, *next);
  bulk.find_forces(old, *next);
  complete_faults(old, stage, contact, *next);
  next->first_kinetic_energy = old.first_kinetic_energy;
  next->close_budget(model);
  const bool is_finite =
      std::isfinite(next->energy.residual) &&
      std::isfinite(local_dot(next->friction_state.data(), next->friction_state.data(),
                              next->friction_state.size()));
  return is_finite ? Trial{next, report}
                   : Trial{nullptr, {0, "the solution is not finite", report.failed_node}};
}

// The solver knows the jump only on rows with a law.
void DynamicStepper::complete_jump(std::size_t fault, State &next) const {
  const Faults &faults = model.faults;
  const unsigned n = faults.n_components;
  Vector &jump = next.jump.velocity;
  for (auto [node, end] = model.traces.faults[fault].lower.entries(); node < end; ++node) {
    bool has_friction = false;
    double square = 0;
    for (unsigned k = 0, row = node * n; k < n; ++k, ++row) {
      if (next.map->areas[node] > 0 && model.mortar.is_held[row] == 0) {
        jump[row] = coupled.solution.response.jump[row];
        has_friction = has_friction ||
                       (k < faults.n_tangents && faults.drive[node] == Faults::Drive::friction);
      }
      square += k < faults.n_tangents ? jump[row] * jump[row] : 0;
    }
    if (!has_friction)
      next.slip_rate[node] = std::sqrt(square);
  }
}

// By the trapezoidal rule, but a row that may open has its mean force already.
DynamicStepper::Works DynamicStepper::works_on(std::size_t fault, const State &old,
                                               const ContactStep &step, const State &next) const {
  const Faults &faults = model.faults;
  const bool opens = faults.options[fault].opens;
  double of_force = 0;
  double of_prestress = 0;
  for (auto [node, end] = model.traces.faults[fault].lower.entries(); node < end; ++node)
    for (unsigned k = 0, row = node * faults.n_components; k < faults.n_components; ++k, ++row) {
      const bool is_normal = k == faults.n_tangents;
      const double slip = next.jump.displacement[row] - old.jump.displacement[row];
      of_force += ((opens && is_normal ? next : old).force[row] + next.force[row]) / 2 * slip;
      of_prestress += next.map->areas[node] *
                      (faults.prestress[row] + (is_normal ? step.pore_pressure[node] : 0)) * slip;
    }
  return {of_force + of_prestress, of_prestress};
}

void DynamicStepper::complete_faults(const State &old, const Stage &stage, const ContactStep &step,
                                     State &next) const {
  std::vector<Works> works(model.traces.faults.size());
  next.jump.resize(old.force.size(), stage.memory.size());
  model.find_jump(*next.map, next.bulk.velocity, next.jump.velocity, [&](std::size_t f) {
    complete_jump(f, next);
    next.jump.follow(old.jump, stage,
                     model.traces.faults[f].lower.entries(model.faults.n_components));
    works[f] = works_on(f, old, step, next);
  });
  for (const Works &part : works) {
    next.energy.friction += part.friction;
    next.energy.work += part.prestress;
  }
}

} // namespace faultnet
