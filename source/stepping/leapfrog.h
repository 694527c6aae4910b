#pragma once

#include "bulk/bulk.h"
#include "fault/archives.h"
#include "stepping/leaping_platens.h"
#include "stepping/state.h"
#include "waves/stable_step.h"

namespace faultnet {

/// The bodies under central differences. It changes its vectors in place, and follows only the
/// motion away from a *base*, a displacement in equilibrium that the absorbing layers must not see.
/// Collective throughout.
class Leapfrog {
public:
  /// What a step has added to the budget, and the kinetic energy at its end.
  struct Energies {
    double kinetic, strain, work, damping;
    /// As EnergyWatch::borrowed.
    double borrowed;
  };

  /// The last argument tells whether static bodies take over between events. The work of the steady
  /// loads then counts as strain energy, as it does for those.
  Leapfrog(const Bulk &bulk, const Faults &faults, const ShortWaveDamping &damping,
           bool is_static_between_events);

  /// Must come first, and once. Later steps may be shorter.
  void set_step(double step);

  /// The base may be empty for none. The boundaries overrule the velocity.
  void start(Vector base_displacement, const Vector &first_velocity, const State &from);

  /// Finds all forces but the faults'.
  void find_forces(const LeapTimes &leap_times);

  /// On the owned trace nodes: the present displacement, the velocity after the leap if the faults
  /// bore no force, and the velocity per impulse.
  Vector trace_displacement() const;
  Vector free_trace_velocity() const;
  Vector trace_mobility() const;
  std::vector<PlatenOnTraces> platens_on_traces() const;

  /// Takes the leap, given what the faults resist with on the owned trace nodes.
  Energies leap(const Vector &trace_force);

  /// Writes the motion at the time of the last leap, at some unknowns or, for null, at all.
  void write_motion(const std::vector<int> *dofs, Motion &motion) const;

  /// At that time too. It writes to `motion` where the gauges are.
  std::vector<BoundaryGauge::Reading> read_gauges(Motion &motion) const;

  /// The kinetic and strain energy at that time, beyond the strain energy of an `equilibrium` with
  /// the same slip and the same displacement on the boundaries.
  double wave_energy(const Vector &equilibrium);

  void serialize(Archives archives);

  const AbsorbingLayers layers;
  WaveOperator cells;
  EdgeForces edges;
  LeapingPlatens platens;
  const StableStep stable_step;
  /// Less the base, and a step ahead of the last leap.
  Vector displacement;

private:
  /// A force on a few unknowns.
  struct SparseForce {
    double times(const Vector &vector) const;
    void add_to(double factor, Vector &vector) const;

    std::vector<int> dofs;
    Vector values;
  };

  /// Sums over all ranks, as of the last leap.
  struct Totals {
    double kinetic;
    /// Of the motion alone, of that in viscous cells, and of the motion against the base's forces.
    double strain, viscous_strain, cross_strain;
    /// Of the steady loads, since the start.
    double steady_work;
    /// The forces' square over the mass.
    double inertial;
    /// Of the other loads and of the absorbing edges, at the velocity after the leap.
    double power, edge_power;
  };

  void find_preload();

  void hold_boundaries();
  double strain_energy(Vector of_displacement);

  const Bulk &bulk;
  const FaultNetwork &network;
  bool counts_steady_work;
  double end_time;
  double regular_step = 0;
  LeapTimes times;
  Vector base;
  /// After a leap, `force` has the velocity from before it.
  Vector velocity, force;
  /// Weight and tractions at t = 0. Empty if they are zero or their work does not count.
  Vector steady_load;
  /// What the faults and the held boundaries bear in the base.
  SparseForce preload;
  SparseForce traction_changes, reactions;
  Vector held_velocities;
  /// The boundary conditions write to whole vectors.
  Vector boundary_values;
  CellEnergies of_cells;
  double edge_power = 0;
  Totals totals{};
};

} // namespace faultnet
