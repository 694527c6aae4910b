#include "rate_and_state.h"

#include <faultnet/base/vector_math.h>

#include <algorithm>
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
        {a[i], 1 / a[i], b[i], 1 / slip[i],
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
    coefficients[i] = p.offset + p.a * coefficients[i] + p.b * by_state[i];
  }
  double *const shares = by_log_slip_rate;
  regularize(batch, coefficients, shares);
  for (std::size_t i = 0; i < batch.size; ++i) {
    const Parameters &p = parameters[batch.node[i]];
    by_state[i] = shares[i] * p.b / batch.state[i];
    by_log_slip_rate[i] = shares[i] * p.a;
  }
}

// A share is the new coefficient's derivative by the old one.
void RateAndState::regularize(const FrictionBatch &batch, double *coefficients,
                              double *shares) const {
  // With f = a u and w = exp(-2 u), a asinh(exp(u) / 2) is f + a (w - 3 w^2 / 2 + 10 w^3 / 3 -
  // ...). Those terms give it to round-off above the first of these u, and f alone above the
  // second.
  constexpr double series_from = 5;
  constexpr double series_to = 18;
  bool needs_series = false;
  for (std::size_t i = 0; i < batch.size && uses_asinh; ++i) {
    const double u = coefficients[i] * parameters[batch.node[i]].inverse_a;
    needs_series = needs_series || u < series_to;
    shares[i] = -2 * std::clamp(u, series_from, series_to);
  }
  if (!needs_series) {
    for (std::size_t i = 0; i < batch.size; ++i) {
      shares[i] = coefficients[i] < 0 ? 0 : 1;
      coefficients[i] = coefficients[i] < 0 ? 0 : coefficients[i];
    }
    return;
  }
  exponentials(shares, shares, batch.size);
  for (std::size_t i = 0; i < batch.size; ++i) {
    const Parameters &p = parameters[batch.node[i]];
    const double u = coefficients[i] * p.inverse_a;
    if (u < series_from) {
      const double argument = std::exp(u) / 2;
      coefficients[i] = p.a * std::asinh(argument);
      shares[i] = argument / std::sqrt(1 + argument * argument);
    } else {
      const double w = u < series_to ? shares[i] : 0;
      coefficients[i] += p.a * w * (1 - w * (1.5 - w * (10. / 3)));
      shares[i] = 1 - w * (2 - w * (6 - w * 20));
    }
  }
}

} // namespace faultnet::plugins
