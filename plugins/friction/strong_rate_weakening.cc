#include <faultnet/friction/friction_law.h>

#include <cmath>

namespace faultnet::plugins {

/// The law of SCEC's TPV104: f = a asinh(V / (2 V0) exp(psi / a)), and psi relaxes over the slip L
/// to the value at which f is the steady friction.
class StrongRateWeakening : public FrictionLaw {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.field("Reference friction",
                       "The coefficient in steady sliding at the reference velocity.",
                       Range::positive());
    declarations.field("Reference velocity", "V0, in m/s.", Range::positive());
    declarations.field("a", "The direct effect of the slip rate.", Range::positive());
    declarations.field("b", "In slow sliding, friction weakens with velocity where b > a.");
    declarations.field("Characteristic slip", "L, in m.", Range::positive());
    declarations.field("Weakened friction", "The steady coefficient in very fast sliding.",
                       Range::positive());
    declarations.field("Weakening velocity", "Above it the steady friction falls as 1 / V, in m/s.",
                       Range::positive());
  }

  StrongRateWeakening(const Settings &settings, const FaultNodes &fault) {
    if (!fault.has_initial_state)
      settings.fail("", "This law's psi has no default. Give the fault an Initial slip rate, or "
                        "psi as its Initial state.");
    const auto read = [&](const char *key) { return settings.field(key).at(fault.points); };
    const auto friction = read("Reference friction");
    const auto velocity = read("Reference velocity");
    const auto a = read("a");
    const auto b = read("b");
    const auto slip = read("Characteristic slip");
    const auto weakened = read("Weakened friction");
    const auto weakening = read("Weakening velocity");
    for (std::size_t i = 0; i < fault.points.size(); ++i)
      parameters.push_back(
          {friction[i], velocity[i], a[i], b[i], slip[i], weakened[i], weakening[i]});
  }

  std::vector<StateVariable> state_variables() const override { return {{"psi", false}}; }

  double coefficient(const FrictionPoint &point) const override { return friction_of(point).value; }

  void state_rate(const FrictionPoint &point, double *rate) const override {
    *rate =
        point.slip_rate / parameters[point.node].slip * (steady_state(point).value - *point.state);
  }

  void linearize(const FrictionBatch &batch, double *coefficients, double *by_log_slip_rate,
                 double *by_state) const override {
    for (std::size_t i = 0; i < batch.size; ++i) {
      const auto [value, slope] = friction_of(batch[i]);
      coefficients[i] = value;
      by_log_slip_rate[i] = slope;
      by_state[i] = slope / parameters[batch.node[i]].a;
    }
  }

  bool advance(const FrictionBatch &batch, double duration, double *new_state,
               double *by_log_slip_rate) const override {
    for (std::size_t i = 0; i < batch.size; ++i) {
      const auto [steady, slope] = steady_state(batch[i]);
      const double slip = batch.slip_rate[i] * duration / parameters[batch.node[i]].slip;
      const double relaxed = -std::expm1(-slip);
      new_state[i] = batch.state[i] + relaxed * (steady - batch.state[i]);
      by_log_slip_rate[i] = relaxed * slope + slip * (1 - relaxed) * (steady - batch.state[i]);
    }
    return true;
  }

private:
  struct Parameters {
    double friction, velocity, a, b, slip, weakened, weakening_velocity;
  };

  /// With its derivative by the logarithm of the slip rate.
  struct Curve {
    double value, slope;
  };

  Curve friction_of(const FrictionPoint &point) const {
    const Parameters &p = parameters[point.node];
    const double exponent = std::log(point.slip_rate / p.velocity) + *point.state / p.a;
    // From there on, asinh(exp(u) / 2) is u to the last digit.
    if (exponent > 18)
      return {p.a * exponent, p.a};
    const double argument = std::exp(exponent) / 2;
    return {p.a * std::asinh(argument), p.a * argument / std::hypot(1., argument)};
  }

  Curve steady_state(const FrictionPoint &point) const {
    const Parameters &p = parameters[point.node];
    const double logarithm = std::log(point.slip_rate / p.velocity);
    const double slow = p.friction - (p.b - p.a) * logarithm;
    const double power = std::pow(point.slip_rate / p.weakening_velocity, 8);
    const double share = 1 / std::sqrt(std::sqrt(std::sqrt(1 + power)));
    Curve steady{p.weakened + share * (slow - p.weakened),
                 -share * (p.b - p.a + (slow - p.weakened) * (1 - 1 / (1 + power)))};
    // Where friction strengthens, the logarithm would turn it negative in the slowest sliding.
    if (steady.value < p.a)
      steady = {p.a, 0};
    const double fading = std::exp(-2 * steady.value / p.a);
    return {steady.value + p.a * (std::log1p(-fading) - logarithm),
            steady.slope * (1 + fading) / (1 - fading) - p.a};
  }

  std::vector<Parameters> parameters;
};

FAULTNET_PLUGIN(
    StrongRateWeakening, "strong rate weakening",
    "A direct effect, with a steady friction that collapses in fast sliding, as by flash heating.");

} // namespace faultnet::plugins
