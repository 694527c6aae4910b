/// @file
/// The interface of plugins that give the friction coefficient and the evolution of its state.

#pragma once

#include <faultnet/plugin/registry.h>

#include <functional>

namespace faultnet {

/// The fault that an instance of a friction law or a process serves. Its constructor is given it.
struct FaultNodes {
  /// The name of the fault.
  std::string name;
  /// The positions, in m, of the nodes at which the law will be evaluated, in the undeformed model.
  /// `settings.field(key).at(points)` gives a parameter's value at each.
  std::vector<Point> points;
  /// For a law: the names of the fields that the fault's processes have.
  std::vector<std::string> field_names = {};
  /// For a law: returns the array, by node, in which one of those fields has its values whenever
  /// the law is called. Keep the pointer. It throws an InputError if no process has the field.
  std::function<const double *(const std::string &name)> field = {};
  /// For a law: whether the input gives an initial state, or a slip rate to derive one from.
  bool has_initial_state = true;
};

/// The description of one state variable of a friction law.
struct StateVariable {
  /// The variable's name, which postprocessors find in FaultView::state_names.
  std::string name;
  /// Whether the variable stays above zero and spans orders of magnitude, as the theta of
  /// rate-and-state friction does. faultnet then integrates and compares its logarithm.
  bool is_positive = true;
};

/// The conditions at one node of a fault, for which a friction law is evaluated.
struct FrictionPoint {
  /// The node, as an index into FaultNodes::points.
  unsigned node;
  /// The magnitude of the slip rate, in m/s. It is above zero, but may be as small as 1e-100.
  double slip_rate;
  /// The effective normal stress in Pa, positive in compression.
  double normal_stress;
  /// One value per state variable, in the order of FrictionLaw::state_variables().
  const double *state;
};

/// The conditions at several nodes, as arrays that a loop can be vectorized over. The quantities
/// and their units are those of FrictionPoint.
struct FrictionBatch {
  /// The number of nodes.
  std::size_t size;
  /// The number of state variables at each node.
  std::size_t n_states;
  /// The index of each node in FaultNodes::points.
  const unsigned *node;
  /// The magnitude of the slip rate at each node, in m/s.
  const double *slip_rate;
  /// The effective normal stress at each node, in Pa.
  const double *normal_stress;
  /// The state variables of the first node, then those of the second, and so on.
  const double *state;

  /// Returns the conditions at the batch's node `i`.
  FrictionPoint operator[](std::size_t i) const {
    return {node[i], slip_rate[i], normal_stress[i], state + i * n_states};
  }
};

/// The interface of friction laws, which are to a fault what a material model is to the bulk in
/// ASPECT. faultnet makes one instance for each fault.
///
/// A law must define coefficient() and state_rate(). The batched functions linearize() and
/// advance() are optional, and make it faster. The solvers call all four many times in a step, with
/// trial values that they may discard, so none may have side effects. All that a law remembers must
/// be in its state variables, which faultnet stores and writes to checkpoints.
class FrictionLaw : public Plugin<FrictionLaw, FaultNodes> {
public:
  /// The name of this kind of plugin in messages and listings.
  static constexpr const char *kind = "friction law";

  /// Returns the law's state variables. The default is one positive variable called theta.
  virtual std::vector<StateVariable> state_variables() const { return {{"theta", true}}; }

  /// Returns the friction coefficient, the ratio of shear strength to effective normal stress. At a
  /// fixed state it must not fall as the slip rate rises. A negative value counts as zero.
  virtual double coefficient(const FrictionPoint &point) const = 0;

  /// Writes the time derivative of each state variable, per second, to `rate`.
  virtual void state_rate(const FrictionPoint &point, double *rate) const = 0;

  /// Evaluates the coefficient and its derivatives at several nodes. The default takes finite
  /// differences of coefficient().
  ///
  /// @param batch The conditions at the nodes.
  /// @param[out] coefficients The coefficient at each node.
  /// @param[out] by_log_slip_rate Its derivative with respect to the natural logarithm of the slip
  ///   rate, at each node.
  /// @param[out] by_state Its derivatives with respect to the state variables, laid out like
  ///   FrictionBatch::state.
  virtual void linearize(const FrictionBatch &batch, double *coefficients, double *by_log_slip_rate,
                         double *by_state) const;

  /// Solves the evolution of the state in closed form, for slip rates that stay constant.
  ///
  /// @param batch The slip rates, and the state at the start.
  /// @param duration The time of sliding, in s.
  /// @param[out] new_state The state at the end, laid out like FrictionBatch::state.
  /// @param[out] by_log_slip_rate The derivative of `new_state` with respect to the natural
  ///   logarithm of the slip rate, laid out in the same way.
  /// @return Whether the law has a closed form. The default returns false and writes nothing.
  virtual bool advance(const FrictionBatch &batch, double duration, double *new_state,
                       double *by_log_slip_rate) const;
};

} // namespace faultnet
