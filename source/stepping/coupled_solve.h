#pragma once

#include "solver/rate_solver.h"
#include "stepping/contact_rules.h"

namespace faultnet {

/// Solves one stage for rate, state and normal stress. The rate solver takes the normal stress as
/// given, and for the paper's fixed-point iteration the state too; this iterates on them.
class CoupledSolve {
public:
  static void declare_parameters(Declarations &solver);
  CoupledSolve(const Settings &solver, const Faults &faults, const ContactMap &undeformed,
               ContactRules &rules, std::unique_ptr<RateSolver> rate_solver, double time_tolerance);

  /// Fills in the faults' part of `next`, but for the jump of velocity and the increment of the
  /// bulk's, which are left in `solution`. Collective.
  SolveReport solve(const State &old, const ContactStep &step, RateProblem &problem, State &next);

  /// The error, in Pa, that a solve from this state leaves in the tractions.
  double stress_tolerance(const State &old) const { return tolerance * old.stress_scale; }
  /// The same as a share of the normal stress.
  double relative_stress_tolerance() const { return tolerance * Scales::stress_share; }

  void release_set_ups() { rate_solver->release_set_ups(); }
  void serialize(const Archives &archives) { rate_solver->serialize(archives); }

  const Vector &implicit_shares() const { return rules.implicit_shares; }

  RateSolution solution;

private:
  void prepare(const State &old, const ContactStep &step, RateProblem &problem, State &next);
  void prepare(std::size_t fault, const State &old, const ContactStep &step, State &next);
  void set_strengths(std::size_t fault, const ContactStep &step, const State &next);
  void take_response(std::size_t fault, const ContactStep &step, State &next) const;
  void move_old_force(std::size_t fault, const State &old, const ContactStep &step, State &next);
  void carry_mean_forces(const ContactStep &step, State &next);

  /// Each returns whether its part has settled.
  bool update_normal_stress(const ContactStep &step, double allowed, State &next);
  bool update_frozen_state(const State &old, const ContactStep &step, State &next);

  const FaultNetwork &network;
  const FaultConditions &conditions;
  ContactRules &rules;
  std::unique_ptr<RateSolver> rate_solver;
  InterfaceLaw law;
  bool is_fixed_point;
  bool has_coupled_stress;
  double relaxation, state_tolerance, tolerance;
  /// Whether a fault moves, opens or has an edge of contact.
  bool carries_forces;
  Vector frozen_state, rows;
  /// By node: the slip rates that the friction state starts from.
  Vector start_rates;
  /// On the traces.
  Vector known_forces;
};

} // namespace faultnet
