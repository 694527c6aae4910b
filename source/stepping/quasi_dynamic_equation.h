#pragma once

#include "stepping/contact_rules.h"
#include "stepping/static_response.h"

namespace faultnet {

/// The errors that one step may have.
struct StepTolerances {
  /// In a traction or a strength, in Pa.
  double stress;
  /// In a slip rate, relative to it.
  double slip_rate;
  /// A slip rate that changes the traction by less than this, in Pa/s, need not be resolved.
  double negligible_stress_rate;
  /// The friction of nodes under less normal stress is held as accurate as under this much.
  double least_normal_stress;
};

/// The model as an ordinary differential equation. Its vector holds the controls of the static
/// response, the friction state (positive variables by their logarithm), and three works. On one
/// rank.
class QuasiDynamicEquation {
public:
  /// A fault node whose slip follows from friction.
  struct FrictionNode {
    unsigned node;
    /// The places in the vector of its slip, along the tangents that no boundary governs.
    Span slips;
    Span states;
    double area;
    /// The traction per slip rate, and that per slip of this node alone.
    double damping, stiffness;
  };

  QuasiDynamicEquation(const Bulk &bulk, const Faults &faults, const Scales &scales,
                       const ContactMap &undeformed, ContactRules &rules, const State &settled);
  Vector first_vector(const State &settled) const;
  Vector friction_state(const Vector &y) const;
  bool is_logarithmic(std::size_t place) const { return logarithmic[place - first_state] != 0; }

  /// Writes the rate of y, and brings `state` to y and its time. Returns a node that failed, or -1.
  int evaluate(const Vector &y, State &state, Vector &rate);

  /// The same within an implicit stage, in which y has moved for `duration` at the rate `guess`.
  /// Each node also feels the change that its own new slip rate would make to its traction. That
  /// leaves the stage's solution as it is, but keeps the result near it for any duration.
  int evaluate_stage(const Vector &y, const Vector &guess, double duration, State &state,
                     Vector &rate);

  /// Writes the rates of the controls that do not follow from friction.
  void write_given_rates(double time, Vector &rate);

  /// Fills in what only the output needs, after an evaluation.
  void complete(const Vector &y, State &state) const;

  /// The magnitude of the traction that friction bears, in a completed state.
  double shear_stress(const FrictionNode &at, const State &state) const;

  /// By friction node: how much round-off there is in its traction, in Pa.
  Vector round_off(const Vector &y, const State &state) const;

  /// By friction node: how much the coefficient would differ with the friction state of `other_y`.
  Vector friction_differences(const State &state, const Vector &other_y);

  /// The largest error in a traction or strength, in Pa. Given the state `before` an explicit step,
  /// errors count for more where they would spoil the slip rate.
  NodalMaximum measure(const State &state, const Vector &embedded, const Vector &y,
                       const StepTolerances &tolerances, const State *before);

  const FaultNetwork &network;
  const FaultConditions &conditions;
  StaticResponse statics;
  std::vector<FrictionNode> friction_nodes;

private:
  std::size_t place_of(std::size_t control) const;
  double prestress_force(const State &state, std::size_t row) const;
  void write_slip_rates(const State &state, Vector &rate) const;
  void write_state_rates(const State &state, Vector &rate) const;

  InterfaceLaw law;
  const BoundaryConditions &boundary;
  const Scales &scales;
  const Vector &damping;
  ContactRules &rules;
  Vector nodal_compliances, trial;
  Response response;

  Vector velocity, dirichlet_rates, forces;
  /// By friction node: the coefficient's derivative by log V, from friction_differences().
  Vector slopes;
  FrictionCurves::Nodes nodes;
  std::vector<std::size_t> given_slips;
  std::vector<char> logarithmic;
  std::size_t first_state, first_work;
};

} // namespace faultnet
