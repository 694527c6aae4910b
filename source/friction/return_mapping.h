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

  /// Where a node's curve was last evaluated, and what it gave. A slip rate of zero stands for
  /// nowhere.
  struct CurvePoint {
    double slip_rate = 0, coefficient = 0, slope = 0;
  };

  /// Returns the node at which the law gave no usable numbers, or -1 if all is well.
  ///
  /// `known` is by node, and may be null. While the curves stay the same, its points take the place
  /// of the first guesses, and so of an evaluation.
  int solve(FrictionCurves &curves, Problem &problem, CurvePoint *known = nullptr);

  /// The iteration converges quadratically, so a relative change this small is the last one. The
  /// coefficient is then wrong by its slope times the square of this, or times this at a kink.
  double final_change = 1e-5;

private:
  /// The nodes that are not done yet, side by side so that their loops can be vectorized.
  struct Pending {
    void reserve(std::size_t n);

    std::size_t size = 0;
    /// In the problem, and on the faults.
    FrictionCurves::Nodes places, nodes;
    Values trial_rate, resistance, slip_rate, lower, upper, coefficient, slope;
    /// Of log V, or infinite if the slip rate is final.
    Values change;
  };

  /// Returns a node whose trial rate is not finite, or -1.
  int start(Problem &problem);
  bool recall(const CurvePoint *known);
  void propose();
  double distant_change(std::size_t k) const;
  /// Writes the results, and drops the nodes whose results are final.
  void retire(Problem &problem);
  /// Changes the slip rates as proposed, or bisects where that would leave their brackets.
  void move();

  Pending pending;
};

} // namespace faultnet
