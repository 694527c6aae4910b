#pragma once

#include <faultnet/plugin/registry.h>

namespace faultnet {

/// The fault that an instance of a friction law serves.
struct FaultNodes {
  std::string name;
  /// Positions in the undeformed model. `settings.field(key).at(points)` gives a value per node.
  std::vector<Point> points;
};

struct StateVariable {
  std::string name;
  /// Whether the variable stays above zero and spans decades, as theta does. It is then
  /// integrated and compared by its logarithm.
  bool is_positive = true;
};

/// The conditions at one node.
struct FrictionPoint {
  unsigned node;
  /// The magnitude, in m/s. Above zero, but possibly by as little as 1e-100.
  double slip_rate;
  /// The effective normal stress in Pa, positive in compression.
  double normal_stress;
  /// One value per state variable.
  const double *state;
};

/// The conditions at several nodes. `state` and arrays like it hold the variables of the first
/// node, then those of the second, and so on.
struct FrictionBatch {
  std::size_t size;
  std::size_t n_states;
  const unsigned *node;
  const double *slip_rate;
  const double *normal_stress;
  const double *state;

  FrictionPoint operator[](std::size_t i) const {
    return {node[i], slip_rate[i], normal_stress[i], state + i * n_states};
  }
};

/// Gives the friction coefficient and the rate of the state. Only those two are required; the
/// batched functions make a law faster. All must be free of side effects, since they are called
/// for trial values too.
class FrictionLaw : public Plugin<FrictionLaw, FaultNodes> {
public:
  static constexpr const char *kind = "friction law";

  virtual std::vector<StateVariable> state_variables() const { return {{"theta", true}}; }

  /// Must not fall as the slip rate rises at a fixed state. A negative value counts as zero.
  virtual double coefficient(const FrictionPoint &point) const = 0;

  /// Writes the time derivative of each state variable.
  virtual void state_rate(const FrictionPoint &point, double *rate) const = 0;

  /// The coefficient, and its derivatives by the logarithm of the slip rate and by each state
  /// variable. The default takes differences.
  virtual void linearize(const FrictionBatch &batch, double *coefficients, double *by_log_slip_rate,
                         double *by_state) const;

  /// The state after sliding for `duration` at the batch's slip rates, and its derivative by the
  /// logarithm of the slip rate. Returns false, as the default does, if there is no closed form.
  virtual bool advance(const FrictionBatch &batch, double duration, double *new_state,
                       double *by_log_slip_rate) const;
};

} // namespace faultnet
