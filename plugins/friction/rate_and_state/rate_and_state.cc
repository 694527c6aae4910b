#include "rate_and_state.h"

#include <faultnet/base/vector_math.h>

#include <cmath>

namespace faultnet::plugins {

void RateAndState::declare_parameters(Declarations &declarations) {
  declarations.field("Reference friction",
                     "The coefficient in steady sliding at the reference velocity.",
                     Range::non_negative());
  declarations.field("Reference velocity", "V0, in m/s.", Range::positive());
  declarations.field("a", "The direct effect of the slip rate.", Range::positive());
  declarations.field("b", "The effect of the state. Friction weakens with velocity where b > a.");
  declarations.field("Characteristic slip", "L, in m.", Range::positive());
  declarations.choice("Regularization",
                      "What keeps the coefficient from turning negative at the lowest slip rates: "
                      "a cut-off at zero, or a asinh(exp(f / a) / 2) in place of f.",
                      {"cut-off", "asinh"}, "cut-off");
}

RateAndState::RateAndState(const Settings &settings, const FaultNodes &fault)
    : uses_asinh(settings.choice("Regularization") == "asinh") {
  const auto read = [&](const char *key) { return settings.field(key).at(fault.points); };
  const auto friction = read("Reference friction");
  const auto velocity = read("Reference velocity");
  const auto a = read("a");
  const auto b = read("b");
  const auto slip = read("Characteristic slip");
  for (std::size_t i = 0; i < fault.points.size(); ++i)
    parameters.push_back(
        {a[i], b[i], 1 / slip[i],
         friction[i] - a[i] * std::log(velocity[i]) + b[i] * std::log(velocity[i] / slip[i])});
}

double RateAndState::coefficient(const FrictionPoint &point) const {
  double value = 0;
  double by_log_slip_rate = 0;
  double by_state = 0;
  linearize({1, 1, &point.node, &point.slip_rate, &point.normal_stress, point.state}, &value,
            &by_log_slip_rate, &by_state);
  return value;
}

void RateAndState::linearize(const FrictionBatch &batch, double *coefficients,
                             double *by_log_slip_rate, double *by_state) const {
  logarithms(batch.slip_rate, coefficients, batch.size);
  logarithms(batch.state, by_state, batch.size);
  for (std::size_t i = 0; i < batch.size; ++i) {
    const Parameters &p = parameters[batch.node[i]];
    double value = p.offset + p.a * coefficients[i] + p.b * by_state[i];
    double share = 1;
    // Above 18 a, the asinh equals the logarithm to round-off.
    if (uses_asinh && value < 18 * p.a) {
      const double argument = std::exp(value / p.a) / 2;
      value = p.a * std::asinh(argument);
      share = argument / std::sqrt(1 + argument * argument);
    } else if (value < 0) {
      value = share = 0;
    }
    coefficients[i] = value;
    by_log_slip_rate[i] = share * p.a;
    by_state[i] = share * p.b / batch.state[i];
  }
}

} // namespace faultnet::plugins
