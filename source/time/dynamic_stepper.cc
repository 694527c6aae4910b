#include "time/dynamic_stepper.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

/// The work of a force over a step, by the trapezoidal rule.
double work_of(const Vector &old_force, const Vector &new_force, const Vector &distance) {
  return (local_dot(old_force.data(), distance.data(), distance.size()) +
          local_dot(new_force.data(), distance.data(), distance.size())) /
         2;
}

Vector difference(Vector a, const Vector &b) {
  std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::minus<>());
  return a;
}

} // namespace

DynamicStepper::DynamicStepper(const Model &model, const DynamicIntegrator &integrator,
                               CoupledSolve solve, bool predicts_contact, double end_time)
    : integrator(integrator), model(model), coupled(std::move(solve)),
      predicts_contact(predicts_contact), end_time(end_time) {}

// The trapezoidal rule never forgets a wrong first acceleration. A few backward Euler steps, too
// short for anything to move, find the one that fits the loads, the boundaries and friction.
StatePointer DynamicStepper::start(State settled) {
  constexpr unsigned n_steps = 3;
  const double instant = 1e-4 * model.crossing_time;
  settled.bulk.velocity = model.initial_velocity;
  settled.jump.velocity = model.jump(*settled.map, settled.bulk.velocity);
  compute_forces(settled);
  State state = settled;
  for (unsigned k = 0; k < n_steps; ++k) {
    const Trial trial = take_stage(
        state, {instant, {1, 0, 0, instant}, {0, -1 / instant, 0, 1 / instant}}, k * instant);
    if (!trial.state)
      throw RunError("The run cannot start: on " + model.traces.describe(trial.report.failed_node) +
                     ", " + trial.report.failure + ".");
    state = *trial.state;
  }
  state.time = state.time_step = 0;
  state.friction_state = settled.friction_state;
  state.bulk.displacement = settled.bulk.displacement;
  state.jump.displacement = settled.jump.displacement;
  state.bulk.velocity = state.bulk.combine({0, 1, -instant * n_steps}, {});
  model.boundary.set_velocities(0, state.bulk.velocity);
  for (Motion *motion : {&state.bulk, &state.jump})
    for (const Combination &combination : integrator.first_memory())
      motion->memory.push_back(motion->combine(combination, motion->velocity));
  state.load = model.load(0);
  compute_forces(state);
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

std::shared_ptr<const ContactMap>
DynamicStepper::contact_map(const State &old, const Vector &predicted_trace, Vector &gaps) const {
  if (!model.faults.any_moves()) {
    gaps = model.mortar.undeformed->jump(predicted_trace);
    return model.mortar.undeformed;
  }
  const Vector mapped =
      predicts_contact ? predicted_trace : model.traces.gather(old.bulk.displacement);
  auto map = std::make_shared<ContactMap>(model.mortar.map(mapped, model.faults.moves));
  gaps = map->gaps_by_row();
  if (!predicts_contact)
    gaps = difference(gaps, map->jump(difference(mapped, predicted_trace)));
  return map;
}

Trial DynamicStepper::take_stage(const State &old, const Stage &stage, double end) {
  const BulkMatrices &matrices = model.matrices;
  const auto next = std::make_shared<State>();
  next->time = end;
  const double load_time = std::min(end, end_time);
  next->load = model.load(load_time);
  Vector velocity = old.bulk.velocity;
  model.boundary.set_velocities(load_time, velocity);
  const Vector displacement = old.bulk.combine(stage.displacement, velocity);
  const Vector acceleration = old.bulk.combine(stage.acceleration, velocity);

  Vector gaps;
  next->map = contact_map(old, model.traces.gather(displacement), gaps);
  RateProblem problem{{stage.acceleration.new_velocity, 1, stage.displacement.new_velocity},
                      next->map,
                      next->load,
                      model.jump(*next->map, velocity)};
  matrices.stiffness.apply_add(-1, displacement.data(), problem.residual.data());
  matrices.damping.apply_add(-1, velocity.data(), problem.residual.data());
  matrices.mass.apply_add(-1, acceleration.data(), problem.residual.data());
  for (std::size_t row = 0; row < gaps.size(); ++row)
    gaps[row] -= stage.displacement.new_velocity * problem.predicted_jump[row];

  const ContactStep contact{*next->map,      load_time,
                            stage.duration,  stage.displacement.new_velocity,
                            std::move(gaps), 1 + std::max(-stage.acceleration.acceleration, 0.)};
  const SolveReport report = coupled.solve(old, contact, std::move(problem), *next);
  if (report.failure != nullptr)
    return {nullptr, report};
  std::transform(velocity.begin(), velocity.end(), coupled.solution.increment.begin(),
                 velocity.begin(), std::plus<>());
  next->bulk = old.bulk.advanced(stage, std::move(velocity));
  complete_jump(old, stage, *next);
  compute_forces(*next);
  update_budget(old, *next);
  const bool is_finite =
      std::isfinite(next->energy.residual) &&
      std::isfinite(local_dot(next->friction_state.data(), next->friction_state.data(),
                              next->friction_state.size()));
  return is_finite ? Trial{next, report}
                   : Trial{nullptr, {0, "the solution is not finite", report.failed_node}};
}

// The solver knows the jump only on rows with a law.
void DynamicStepper::complete_jump(const State &old, const Stage &stage, State &next) const {
  const Faults &faults = model.faults;
  const unsigned n = faults.n_components;
  Vector jump = model.jump(*next.map, next.bulk.velocity);
  for (unsigned node = 0; node < faults.n_nodes; ++node) {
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
  next.jump = old.jump.advanced(stage, std::move(jump));
}

/// Also the kinetic energy. The state's load must be that of the weight and the tractions alone.
void DynamicStepper::compute_forces(State &state) const {
  const BulkMatrices &matrices = model.matrices;
  const std::size_t n = state.load.size();
  state.elastic_force.resize(n);
  state.damping_force.resize(n);
  matrices.stiffness.apply(state.bulk.displacement.data(), state.elastic_force.data());
  matrices.damping.apply(state.bulk.velocity.data(), state.damping_force.data());
  Vector work(n);
  matrices.mass.apply(state.bulk.velocity.data(), work.data());
  state.energy.kinetic = model.bodies.dofs.dot(work, state.bulk.velocity) / 2;

  std::fill(work.begin(), work.end(), 0.);
  Vector force = state.force;
  if (!state.carried_force.empty()) {
    for (const unsigned row : model.faults.opening_rows)
      force[row] = 0;
    model.traces.scatter_add(-1, state.carried_force, work);
  }
  model.add_fault_force(*state.map, force, work);
  const double *acceleration = matrices.mass.with_ghosts(state.bulk.acceleration.data());
  for (const int dof : model.boundary.held_dofs)
    state.load[dof] = matrices.mass.rows().dot(dof, acceleration) + state.damping_force[dof] +
                      state.elastic_force[dof] - work[dof];
}

void DynamicStepper::update_budget(const State &old, State &next) const {
  const Vector distance = difference(next.bulk.displacement, old.bulk.displacement);
  std::array<double, 3> sums = {work_of(old.elastic_force, next.elastic_force, distance),
                                work_of(old.damping_force, next.damping_force, distance),
                                work_of(old.load, next.load, distance)};
  model.ranks().sum(sums.data(), sums.size());

  const Faults &faults = model.faults;
  const Vector slip = difference(next.jump.displacement, old.jump.displacement);
  const Vector pore_pressure = faults.pore_pressure(std::min(next.time, end_time));
  double of_prestress = 0;
  for (unsigned node = 0; node < faults.n_nodes; ++node)
    for (unsigned k = 0, row = node * faults.n_components; k < faults.n_components; ++k, ++row)
      of_prestress += next.map->areas[node] *
                      (faults.prestress[row] + (k == faults.n_tangents ? pore_pressure[node] : 0)) *
                      slip[row];
  Vector old_force = old.force;
  for (const unsigned row : faults.opening_rows)
    old_force[row] = next.force[row];
  next.energy.strain = old.energy.strain + sums[0];
  next.energy.damping = old.energy.damping + sums[1];
  next.energy.work = old.energy.work + sums[2] + of_prestress;
  next.energy.friction = old.energy.friction + work_of(old_force, next.force, slip) + of_prestress;
  next.first_kinetic_energy = old.first_kinetic_energy;
  next.close_budget(model);
}

} // namespace faultnet
