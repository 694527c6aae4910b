#pragma once

#include "friction/friction_curves.h"

namespace faultnet {

/// Returns nodes to their friction curves along their nodal compliances: solves
///   V + resistance * coefficient(V) = trial_rate
/// for the slip rate V, in log V, since V may lie thirty decades below the other two terms.
class ReturnMapping {
public:
  using Values = FrictionCurves::Values;

  /// Per listed node. The slip rate is both the first guess and the result.
  struct Problem {
    FrictionCurves::Nodes nodes;
    Values trial_rate, resistance, slip_rate;
    /// The coefficient's derivative by log V at the result; infinite where the node sticks.
    Values slope;

    void set_nodes(const FrictionCurves::Nodes &list);
  };

  /// Returns the node at which the law gave no usable numbers, or -1 if all is well.
  int solve(FrictionCurves &curves, Problem &problem);

private:
  /// Returns whether the i-th slip rate is final. If not, proposes a change of its logarithm.
  bool propose(Problem &problem, std::size_t i, double coefficient, double slope,
               double &log_change);
  /// Multiplies the slip rate by `factor`, or bisects if that would leave its bracket.
  void move(Problem &problem, std::size_t i, double factor) const;

  FrictionCurves::Nodes pending, pending_nodes;
  Values lower, upper, rates, coefficients, slopes;
};

} // namespace faultnet
