#include "stepping/state.h"
#include <faultnet/base/vector_math.h>

namespace faultnet {

void Motion::resize(std::size_t size, std::size_t n_memories) {
  for (Vector *vector : {&displacement, &velocity, &acceleration})
    vector->resize(size);
  memory.resize(n_memories);
  for (Vector &vector : memory)
    vector.resize(size);
}

FAULTNET_VECTORIZED void Motion::combine(const Combination &combination, const Vector &new_velocity,
                                         Span span, Vector &sum) const {
  const auto add = [&](double factor, const Vector &term) {
    if (factor != 0)
      add_multiple(factor, term.data() + span.first, sum.data() + span.first, span.size());
  };
  // The velocities often cancel, so they come first.
  const double of_new = combination.new_velocity;
  const double of_old = combination.velocity;
  for (std::size_t i = span.first; i < span.end; ++i)
    sum[i] = of_new * new_velocity[i] + of_old * velocity[i];
  add(combination.acceleration, acceleration);
  for (std::size_t k = 0; k < combination.memory.size(); ++k)
    add(combination.memory[k], memory[k]);
  add(combination.displacement, displacement);
}

void Motion::follow(const Motion &old, const Stage &stage, Span span) {
  old.combine(stage.displacement, velocity, span, displacement);
  old.combine(stage.acceleration, velocity, span, acceleration);
  for (std::size_t k = 0; k < memory.size(); ++k)
    old.combine(stage.memory[k], velocity, span, memory[k]);
}

void Motion::serialize(const Archive &archive,
                       const std::function<void(const std::string &, Vector &)> &keep) {
  keep("displacement", displacement);
  keep("velocity", velocity);
  keep("acceleration", acceleration);
  const auto name = [](std::size_t k) { return "memory " + std::to_string(k); };
  while (archive.is_loading() && archive.contains(name(memory.size())))
    memory.emplace_back();
  for (std::size_t k = 0; k < memory.size(); ++k)
    keep(name(k), memory[k]);
}

unsigned State::fastest_node(const FaultNetwork &network) const {
  NodalMaximum fastest;
  for (unsigned node = 0; node < slip_rate.size(); ++node)
    fastest.include(slip_rate[node], node);
  return network.locate(fastest);
}

void State::summarize(const Scales &scales) {
  stress_scale = scales.stress(normal_stress);
  peak_slip_rate = map->network->ranks().max(
      slip_rate.empty() ? 0 : *std::max_element(slip_rate.begin(), slip_rate.end()));
}

void State::close_budget(const Scales &scales) {
  summarize(scales);
  // Before any work is done, the measure is the energy of one layer of cells at the stress scale.
  watch.close(scales.layer_volume * stress_scale * stress_scale / scales.shear_modulus, energy);
}

void State::serialize(Archives archives, const FaultConditions &conditions) {
  const FaultNetwork &network = archives.network;
  const unsigned n = network.n_components;
  Archive &shared = archives.shared;
  shared.keep("time", time);
  shared.keep("time step", time_step);
  bulk.serialize(archives.nodal, [&](const std::string &name, Vector &values) {
    archives.nodal.keep(name, values);
  });
  archives.nodal.keep("elastic force", elastic_force);
  archives.nodal.keep("damping force", damping_force);
  archives.nodal.keep("load", load);
  if (Archive own = shared.section("load points");
      own.is_loading() ? own.contains("displacement") : !load_points.displacement.empty())
    load_points.serialize(own,
                          [&](const std::string &name, Vector &values) { own.keep(name, values); });
  conditions.processes.serialize(archives.section("processes"), processes);
  serialize_map(archives.section("map"), map);
  jump.serialize(shared.section("jump"), [&](const std::string &name, Vector &rows) {
    archives.section("jump").keep_on_faults(name, rows, n, network.n_nodes);
  });
  archives.keep_on_faults("force", force, n, network.n_nodes);
  archives.keep_on_faults("carried force", carried_force, n, network.n_owned);
  if (!shared.is_loading() || shared.contains("trace velocity")) {
    archives.keep_on_faults("excess slip", excess_slip, n, network.n_nodes);
    archives.keep_on_faults("trace velocity", trace_velocity, n, network.n_owned);
    archives.keep_on_faults("earlier trace velocity", earlier_trace_velocity, n, network.n_owned);
  }
  if (!shared.is_loading() || shared.contains("unseen slip"))
    archives.keep_on_faults("unseen slip", unseen_slip, 1, network.n_nodes);
  archives.keep_on_faults("slip rate", slip_rate, 1, network.n_nodes);
  archives.keep_on_faults("normal stress", normal_stress, 1, network.n_nodes);
  archives.keep_on_faults("friction state", friction_state, conditions.global_state_places());
  shared.keep("kinetic energy", energy.kinetic);
  shared.keep("strain energy", energy.strain);
  shared.keep("work", energy.work);
  shared.keep("friction work", energy.friction);
  shared.keep("damping work", energy.damping);
  shared.keep("energy residual", energy.residual);
  watch.serialize(shared, energy);
  shared.keep("solver iterations", iterations.solver);
  shared.keep("fixed-point iterations", iterations.fixed_point);
}

void serialize_state(Archives archives, const FaultConditions &conditions, const Scales &scales,
                     StatePointer &state) {
  bool exists = state != nullptr;
  archives.shared.keep("exists", exists);
  if (!exists) {
    state = nullptr;
    return;
  }
  State copy = archives.shared.is_loading() ? State() : *state;
  copy.serialize(archives, conditions);
  if (!archives.is_loading())
    return;
  copy.loads = conditions.loads(copy.time, copy.processes.get());
  copy.summarize(scales);
  state = std::make_shared<State>(std::move(copy));
}

} // namespace faultnet
