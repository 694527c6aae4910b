#pragma once

#include "fault/model.h"

#include <faultnet/base/energy_budget.h>
#include <faultnet/time/time_integrator.h>

namespace faultnet {

/// A checkpoint has values that all ranks share, and vectors over each rank's unknowns.
struct Archives {
  Archives section(const std::string &name) const {
    return {shared.section(name), nodal.section(name)};
  }

  Archive shared;
  Archive nodal;
};

/// The vectors that a time integrator advances.
struct Motion {
  Motion() = default;
  explicit Motion(std::size_t size) : displacement(size), velocity(size), acceleration(size) {}

  void resize(std::size_t size, std::size_t n_memories);
  /// Writes a span of `sum`.
  void combine(const Combination &combination, const Vector &new_velocity, Span span,
               Vector &sum) const;
  /// Sets a span of the other vectors at the end of a stage from `old`, given the velocity.
  void follow(const Motion &old, const Stage &stage, Span span);
  void keep(Archive archive);

  Vector displacement, velocity, acceleration;
  std::vector<Vector> memory;
};

struct Iterations {
  unsigned solver = 0;
  unsigned fixed_point = 0;
};

/// The model at one time. A step makes a new one, so a rejected step changes nothing.
struct State {
  void keep(Archives archives);

  /// Sets the budget's residual.
  void close_budget(const Model &model);

  double time = 0;
  double time_step = 0;
  Motion bulk;
  /// K u, C v, and the loads with the boundaries' reactions.
  Vector elastic_force, damping_force, load;

  std::shared_ptr<const ContactMap> map;
  /// By row. The displacement is the slip, and the force leaves out the prestress.
  Motion jump;
  Vector force;
  /// On rows that may open, `force` is the mean over the step. This is what those rows put on the
  /// trace nodes at its end, which the next step takes out of the old acceleration again.
  Vector carried_force;
  /// By node. The normal stress is the effective one.
  Vector slip_rate, normal_stress;
  Vector friction_state;

  EnergyBudget energy;
  double first_kinetic_energy = 0;
  Iterations iterations;
};

using StatePointer = std::shared_ptr<const State>;

/// Stores or restores a state, which may be null.
void keep_state(Archives archives, StatePointer &state);

} // namespace faultnet
