#include "time/state.h"

namespace faultnet {

void Motion::resize(std::size_t size, std::size_t n_memories) {
  for (Vector *vector : {&displacement, &velocity, &acceleration})
    vector->resize(size);
  memory.resize(n_memories);
  for (Vector &vector : memory)
    vector.resize(size);
}

void Motion::combine(const Combination &combination, const Vector &new_velocity, Span span,
                     Vector &sum) const {
  const auto add = [&](double factor, const Vector &term) {
    if (factor != 0)
      for (std::size_t i = span.first; i < span.end; ++i)
        sum[i] += factor * term[i];
  };
  // The velocities often cancel, so they come first.
  const double of_new = combination.new_velocity;
  const double of_old = combination.velocity;
  for (std::size_t i = span.first; i < span.end; ++i)
    sum[i] = of_new * new_velocity[i] + of_old * velocity[i];
  add(combination.acceleration, acceleration);
  for (std::size_t k = 0; k < combination.memory.size(); ++k)
    add(combination.memory[k], memory.at(k));
  add(combination.displacement, displacement);
}

void Motion::follow(const Motion &old, const Stage &stage, Span span) {
  old.combine(stage.displacement, velocity, span, displacement);
  old.combine(stage.acceleration, velocity, span, acceleration);
  for (std::size_t k = 0; k < memory.size(); ++k)
    old.combine(stage.memory[k], velocity, span, memory[k]);
}

void Motion::keep(Archive archive) {
  archive.keep("displacement", displacement);
  archive.keep("velocity", velocity);
  archive.keep("acceleration", acceleration);
  const auto name = [](std::size_t k) { return "memory " + std::to_string(k); };
  while (archive.is_loading() && archive.contains(name(memory.size())))
    memory.emplace_back();
  for (std::size_t k = 0; k < memory.size(); ++k)
    archive.keep(name(k), memory[k]);
}

void State::keep(Archives archives) {
  Archive &shared = archives.shared;
  shared.keep("time", time);
  shared.keep("time step", time_step);
  bulk.keep(archives.nodal);
  archives.nodal.keep("elastic force", elastic_force);
  archives.nodal.keep("damping force", damping_force);
  archives.nodal.keep("load", load);
  keep_map(shared.section("map"), map);
  jump.keep(shared.section("jump"));
  shared.keep("force", force);
  shared.keep("carried force", carried_force);
  if (!shared.is_loading() || shared.contains("trace velocity")) {
    shared.keep("excess slip", excess_slip);
    shared.keep("trace velocity", trace_velocity);
    shared.keep("earlier trace velocity", earlier_trace_velocity);
  }
  shared.keep("slip rate", slip_rate);
  shared.keep("normal stress", normal_stress);
  shared.keep("friction state", friction_state);
  shared.keep("kinetic energy", energy.kinetic);
  shared.keep("strain energy", energy.strain);
  shared.keep("work", energy.work);
  shared.keep("friction work", energy.friction);
  shared.keep("damping work", energy.damping);
  shared.keep("energy residual", energy.residual);
  watch.keep(shared, energy);
  shared.keep("solver iterations", iterations.solver);
  shared.keep("fixed-point iterations", iterations.fixed_point);
}

void keep_state(Archives archives, StatePointer &state) {
  bool exists = state != nullptr;
  archives.shared.keep("exists", exists);
  if (!exists) {
    state = nullptr;
    return;
  }
  State copy = archives.shared.is_loading() ? State() : *state;
  copy.keep(archives);
  if (archives.shared.is_loading())
    state = std::make_shared<State>(std::move(copy));
}

} // namespace faultnet
