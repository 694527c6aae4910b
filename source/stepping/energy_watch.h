#pragma once

#include <faultnet/base/archive.h>

#include <faultnet/base/energy_budget.h>

namespace faultnet {

/// Tells the energy that the method has damped from the energy that it has created. What the budget
/// leaves unexplained may only grow; whatever it falls back was created. So earlier damping cannot
/// hide a gain.
struct EnergyWatch {
  /// Of the scale: more than this stops a run.
  static constexpr double allowance = 1e-2;

  /// Takes up the budget at the end of a stage, and sets its residual. Before any work is done,
  /// that is relative to `least_energy`.
  void close(double least_energy, EnergyBudget &budget);

  /// What the method has taken out so far, less what it has put in.
  double lost(const EnergyBudget &budget) const;

  /// Whether the step from `before` to here has used more than its share of the allowance.
  bool objects_to_step_from(const EnergyWatch &before) const;
  bool is_exhausted() const { return created > allowance * scale; }

  /// Of all the energy put in so far.
  double share_created() const { return scale > 0 ? most_created / scale : 0; }
  double share_damped() const { return scale > 0 ? damped / scale : 0; }

  void serialize(Archive archive, const EnergyBudget &budget);

  double first_kinetic_energy = 0;
  /// What friction has given to the bodies in the stages where it did not take from them.
  double frictional_gain = 0;
  /// Central differences conserve an energy that differs from the true one by this, a multiple of
  /// the squared acceleration. It is neither damped nor created.
  double borrowed = 0;
  /// In J, like the energy that they are compared with: the work done, or the first kinetic energy.
  double damped = 0;
  double created = 0;
  double most_created = 0;
  double scale = 0;

private:
  double unexplained(const EnergyBudget &budget) const;
};

} // namespace faultnet
