#include "rate_and_state.h"

#include <faultnet/base/vector_math.h>

#include <algorithm>
#include <cmath>

namespace faultnet::plugins {
namespace {

/// The series in regularize() is exact to round-off above the first of these, and adds nothing
/// above the second.
constexpr double series_from = 5;
constexpr double series_to = 18;

} // namespace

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
  a = read("a");
  b = read("b");
  const auto slip = read("Characteristic slip");
  for (std::size_t i = 0; i < fault.points.size(); ++i) {
    inverse_a.push_back(1 / a[i]);
    inverse_slips.push_back(1 / slip[i]);
    offsets.push_back(friction[i] - a[i] * std::log(velocity[i]) +
                      b[i] * std::log(velocity[i] / slip[i]));
  }
}

double RateAndState::coefficient(const FrictionPoint &point) const {
  double value = 0;
  double by_log_slip_rate = 0;
  double by_state = 0;
  linearize({1, 1, &point.node, &point.slip_rate, &point.normal_stress, point.state}, &value,
            &by_log_slip_rate, &by_state);
  return value;
}

// With f = a u and w = exp(-2 u), a asinh(exp(u) / 2) is f + a (w - 3 w^2 / 2 + 10 w^3 / 3 - ...).
// `shares` come as u, and go as the new coefficient's derivative by the old one.
FAULTNET_VECTORIZED void RateAndState::regularize(const FrictionBatch &batch, double *coefficients,
                                                  double *shares) const {
  const std::size_t n = batch.size;
  double n_below = 0;
#pragma omp simd reduction(+ : n_below)
  for (std::size_t i = 0; i < n; ++i) {
    const double u = shares[i] < series_to ? shares[i] : series_to;
    n_below += u < series_from ? 1. : 0.;
    shares[i] = -2 * (u < series_from ? series_from : u);
  }
  exponentials(shares, shares, n);
  with_nodes(batch, [&, a = a.data(), inverse_a = inverse_a.data()](auto node_of) {
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) {
      const double u = coefficients[i] * inverse_a[node_of(i)];
      const double power = shares[i];
      const double w = (u < series_from ? series_to : u) < series_to ? power : 0;
      coefficients[i] += a[node_of(i)] * w * (1 - w * (1.5 - w * (10. / 3)));
      shares[i] = 1 - w * (2 - w * (6 - w * 20));
    }
  });
  for (std::size_t i = 0; i < n && n_below > 0; ++i)
    if (const double u = coefficients[i] * inverse_a[batch.node[i]]; u < series_from) {
      const double argument = std::exp(u) / 2;
      coefficients[i] = a[batch.node[i]] * std::asinh(argument);
      shares[i] = argument / std::sqrt(1 + argument * argument);
    }
}

FAULTNET_VECTORIZED void RateAndState::evaluate(const FrictionBatch &batch, double *coefficients,
                                                double *by_log_slip_rate, double *by_state) const {
  const std::size_t n = batch.size;
  const double *states = batch.state;
  double *const shares = by_log_slip_rate;
  logarithms(batch.slip_rate, coefficients, n);
  logarithms(states, by_state, n);
  with_nodes(batch, [&, a = a.data(), inverse_a = inverse_a.data(), b = b.data(),
                     offsets = offsets.data()](auto node_of) {
    double n_regularized = 0;
#pragma omp simd reduction(+ : n_regularized)
    for (std::size_t i = 0; i < n; ++i) {
      const std::size_t node = node_of(i);
      coefficients[i] = offsets[node] + a[node] * coefficients[i] + b[node] * by_state[i];
      shares[i] = coefficients[i] * inverse_a[node];
      n_regularized += shares[i] < series_to ? 1. : 0.;
    }
    if (uses_asinh && n_regularized > 0) {
      regularize(batch, coefficients, shares);
    } else {
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i) {
        const double coefficient = coefficients[i];
        shares[i] = coefficient < 0 ? 0. : 1.;
        coefficients[i] = coefficient < 0 ? 0. : coefficient;
      }
    }
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) {
      by_state[i] = shares[i] * b[node_of(i)] / states[i];
      by_log_slip_rate[i] = shares[i] * a[node_of(i)];
    }
  });
}

void RateAndState::linearize(const FrictionBatch &batch, double *coefficients,
                             double *by_log_slip_rate, double *by_state) const {
  evaluate(batch, coefficients, by_log_slip_rate, by_state);
}

} // namespace faultnet::plugins
