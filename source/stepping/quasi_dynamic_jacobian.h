#pragma once

#include "stepping/quasi_dynamic_equation.h"

#include <optional>

namespace faultnet {

/// The traction per slip of the softest pattern in which the friction nodes can slip, on the low
/// side. Zero if some pattern meets no resistance. Collective.
double least_stiffness(const QuasiDynamicEquation &equation);

/// The derivatives of a QuasiDynamicEquation at one state. Its vectors are rates of the equation's.
/// Nodes go by their global numbers, and the functions that return one are collective, as is
/// couple().
class QuasiDynamicJacobian {
public:
  QuasiDynamicJacobian(const QuasiDynamicEquation &equation, const State &state);

  /// The fastest rate, in 1/s, at which a node's slip relaxes its own traction. That limits an
  /// explicit step. A node that sticks within `margin` Pa of its strength counts as sliding.
  NodalMaximum relaxation_rate(const State &completed, double margin) const;

  /// A bound, in 1/s, on the growth of the oscillations that end steady sliding: the rate at which
  /// a state that heals would run away under a constant traction. Nodes that `least_stiffness`, in
  /// Pa/m, keeps stable do not count.
  NodalMaximum growth_rate(double least_stiffness) const;

  /// Prepares the functions below for an implicit stage. Returns a node that is unstable by itself
  /// over that duration, or -1.
  int set_stage(double duration);

  /// How much harder it is in that stage to move one node than to move all in their softest
  /// pattern.
  double condition(double least_stiffness) const;

  /// Newton's correction for a residual if the tractions did not change, or only by `tractions`,
  /// which has an entry for each slip.
  Vector local_correction(const Vector &residual, const Vector &tractions = {}) const;

  /// Makes a local correction the whole one, to a relative `tolerance`. Nothing if that fails.
  std::optional<Vector> couple(Vector correction, double tolerance) const;

  /// The friction coefficient's derivative by the k-th state entry of the i-th friction node.
  double friction_by_state(std::size_t i, std::size_t k) const { return nodes[i].by_state[k]; }

private:
  struct Node {
    double slip_rate, normal_stress;
    std::array<double, 2> direction;
    double coefficient, by_log_slip_rate;
    /// The strength's derivative by the normal stress; zero where that does not follow the slip.
    double by_normal_stress;
    Vector by_state;
    /// The derivatives of the state's rate. The matrix is stored by rows.
    Vector rate_by_slip_rate, rate_by_state;

    /// In the stage: the slip rate per traction along and across the slip, the inverse of
    /// 1 - duration * rate_by_state, and that times rate_by_slip_rate.
    double along, across;
    Vector inverse, state_response;
  };

  Node linearize(const QuasiDynamicEquation::FrictionNode &at, const State &state) const;
  /// Returns whether the node is stable.
  bool set_stage(const QuasiDynamicEquation::FrictionNode &at, Node &node) const;
  /// The slip rate per traction with the state frozen, against a `resistance` in Pa s/m.
  static double mobility(const Node &node, double resistance);
  /// Adds a node's answer to a change of its traction and strength, to its slip and state rates.
  void respond(std::size_t i, const std::array<double, 2> &traction, double strength,
               Vector &rates) const;
  /// Adds all nodes' answers to the tractions that these slip rates make in the stage.
  void respond_to_slip(const Vector &slip_rates, Vector &rates) const;

  const QuasiDynamicEquation &equation;
  std::vector<Node> nodes;
  double duration = 0;
};

} // namespace faultnet
