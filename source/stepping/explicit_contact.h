#pragma once

#include "solver/rate_solver.h"
#include "stepping/contact_rules.h"
#include "stepping/leaping_platens.h"

namespace faultnet {

/// Finds the faults' forces in a leap: those under which the velocity after it obeys the interface
/// law.
///
/// With a diagonal mass, the jump falls with the force by G = impulse time * B M^-1 B^T. Between
/// matching sides G is diagonal, and each node has one equation of its own. Otherwise Jacobi's
/// iteration takes a diagonal that is at least G, and goes on at the nodes that need it.
/// Collective throughout.
class ExplicitContact {
public:
  /// `mobility` is the inverse mass on the owned trace nodes, and zero where a boundary holds them.
  /// The tolerance is relative to the stress scale.
  ExplicitContact(const Faults &faults, ContactKinematics kinematics, ContactRules &rules,
                  Vector mobility, std::vector<PlatenOnTraces> platens, double tolerance);

  /// The states are staggered: each has the force and the normal stress of a leap, the slip rate
  /// after it, and the slip and friction state a step later. The vectors are as Leapfrog gives
  /// them.
  SolveReport solve(const State &old, const LeapTimes &times, double stress_scale,
                    Vector displacement, const Vector &free_velocity, State &next);

  /// Moves the lower sides back by what the tolerance let them slip too far in the step before.
  void project(Vector &displacement) const { kinematics.project(displacement); }

  /// B^T times the force, on the owned trace nodes.
  Vector trace_force;

private:
  void prepare(const State &old, const ContactStep &step, State &next);
  void bound_compliances(const ContactMap &map);

  /// Adds up what the trace nodes have that stand for one node of the bulk, and gives each the sum.
  void join_copies(Vector &trace, unsigned per_node) const;

  /// Finds the velocity and the jump that go with the force.
  void respond(const State &next, const Vector &free_velocity, double impulse_time);

  /// Lists the nodes whose jump is off the law by more than a traction of `allowed` would mend.
  /// Returns the worst.
  NodalMaximum find_misfits(double allowed);

  /// Brings the listed nodes onto the law. Returns one at which that failed, or -1.
  int project_misfits(const ContactStep &step, double allowed, State &next);

  const Faults &faults;
  const FaultNetwork &network;
  ContactKinematics kinematics;
  ContactRules &rules;
  unsigned n;
  Vector mobility;
  std::vector<PlatenOnTraces> platens;
  double tolerance;
  /// Pairs of a trace node and the first one that stands for the same node of the bulk.
  std::vector<std::pair<unsigned, unsigned>> copies;
  InterfaceLaw law;
  Response response;
  /// By fault node: the diagonal per impulse time, for the map that is named, and in this leap.
  Vector bounds, compliances;
  std::shared_ptr<const ContactMap> map_of_bounds;
  Vector velocity, jump, trial;
  std::vector<char> is_misfit;
};

} // namespace faultnet
