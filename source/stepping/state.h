#pragma once

#include "fault/scales.h"
#include "mortar/contact_map.h"
#include "stepping/energy_watch.h"

#include <faultnet/time/time_integrator.h>

#include <algorithm>

namespace faultnet {

/// The mean force of a stage weighs the force at its start by this, and the one at its end by 1.
inline double old_force_weight(const Stage &stage) {
  return std::max(-stage.acceleration.acceleration, 0.);
}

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
  std::array<const Vector *, 2> displacement_and_velocity() const {
    return {&displacement, &velocity};
  }

  /// Calls keep(name, vector) for each vector. When loading, `archive` tells which there are.
  void serialize(const Archive &archive,
                 const std::function<void(const std::string &, Vector &)> &keep);

  Vector displacement, velocity, acceleration;
  std::vector<Vector> memory;
};

struct Iterations {
  unsigned solver = 0;
  unsigned fixed_point = 0;
};

/// The model at one time, in every regime, with this rank's part of each field. A step makes a new
/// one, so a rejected step changes nothing. The functions that take the faults or the scales are
/// collective.
struct State {
  void serialize(Archives archives, const FaultConditions &conditions);

  FrictionPoint friction_point(const FaultFriction &fault, unsigned node) const {
    return {fault.law_node(node), slip_rate[node], normal_stress[node],
            friction_state.data() + fault.state_index(node)};
  }

  /// The part of `unseen_slip` that a step of this length hands to the friction state. It changes
  /// the slip rate at the start by no more than half.
  double slip_to_make_up(unsigned node, double duration) const {
    const double most = duration * slip_rate[node] / 4;
    return unseen_slip.empty() ? 0 : std::clamp(unseen_slip[node], -most, most);
  }

  /// By its global number.
  unsigned fastest_node(const FaultNetwork &network) const;

  /// Sets the stress scale and the peak slip rate.
  void summarize(const Scales &scales);

  /// That, and the budget's residual, and brings the watch up to date.
  void close_budget(const Scales &scales);

  double time = 0;
  double time_step = 0;
  Motion bulk;
  /// K u, C v, and the loads with the boundaries' reactions to all but inertia.
  Vector elastic_force, damping_force, load;
  /// By platen. Only implicit steps keep more than the displacement.
  Motion load_points;

  std::shared_ptr<const ContactMap> map;
  std::shared_ptr<const FaultLoads> loads;
  /// By row. The displacement is the slip, and the force leaves out the prestress.
  Motion jump;
  Vector force;
  /// The force on the owned trace nodes that the acceleration goes with, less that of the rows
  /// which cannot open. The next step takes it out again. Empty if it is zero.
  Vector carried_force;
  /// By row: how far the solver's tolerance has let the bodies slip beyond the fault. The next
  /// stage takes it back, or many short steps would let a stuck fault creep. Empty if it is zero.
  Vector excess_slip;
  /// By node: how far the last step slid beyond the mean of its two slip rates, which is all that
  /// the friction state saw. The next step makes up for it, or a fault would unload by a percent
  /// more than it weakens. Empty if it is zero.
  Vector unseen_slip;
  /// On the owned trace nodes: the means over the last stage, and over the one before.
  Vector trace_velocity, earlier_trace_velocity;
  /// By node. The normal stress is the effective one.
  Vector slip_rate, normal_stress;
  Vector friction_state;
  /// Null if no fault has any.
  std::shared_ptr<const ProcessState> processes;

  /// These and the rest are the same on all ranks.
  double stress_scale = 0;
  double peak_slip_rate = 0;
  EnergyBudget energy;
  EnergyWatch watch;
  Iterations iterations;
};

using StatePointer = std::shared_ptr<const State>;

/// Saves or loads a state, which may be null. Collective.
void serialize_state(Archives archives, const FaultConditions &conditions, const Scales &scales,
                     StatePointer &state);

} // namespace faultnet
