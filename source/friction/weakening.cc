#include "friction/weakening.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace faultnet {

namespace {

/// Whether the first state variable is drawn to some value. One such as the slip only grows.
bool has_steady_state(const FaultFriction &fault, FrictionPoint point) {
  std::vector<double> state(point.state, point.state + fault.n_states());
  std::vector<double> rates(state.size());
  std::vector<double> moved_rates(state.size());
  fault.law->state_rate(point, rates.data());
  state[0] += 1e-4 * std::max(std::abs(state[0]), 1.);
  point.state = state.data();
  fault.law->state_rate(point, moved_rates.data());
  return moved_rates[0] < rates[0];
}

} // namespace

Weakening::Weakening(const FaultFriction &fault, FrictionPoint point) {
  constexpr double slip_rate = 1e-6;
  constexpr double change = 1e-4;
  const std::size_t n = fault.n_states();
  std::vector<double> state(point.state, point.state + n);
  std::vector<double> next(n);
  const double fast = std::max(std::exchange(point.slip_rate, slip_rate), slip_rate);
  point.state = state.data();
  const bool relaxes = n > 0 && (fault.variables[0].is_positive || has_steady_state(fault, point));
  for (int doubling = -10; doubling < 30 && relaxes; ++doubling) {
    fault.discretization->advance({point, slip_rate, std::exp2(doubling)}, next.data());
    std::copy(next.begin(), next.end(), state.begin());
  }

  double coefficient = 0;
  std::vector<double> by_state(n);
  fault.law->linearize({1, n, &point.node, &point.slip_rate, &point.normal_stress, point.state},
                       &coefficient, &a, by_state.data());
  std::vector<double> steady(n);
  std::vector<double> faster(n);
  std::vector<double> older(n);
  fault.law->state_rate(point, steady.data());
  fault.law->state_rate({point.node, slip_rate * (1 + change), point.normal_stress, point.state},
                        faster.data());
  for (std::size_t k = 0; k < n; ++k) {
    const double part = -by_state[k] * (faster[k] - steady[k]) / (change * slip_rate);
    next = state;
    next[k] *= 1 + change;
    fault.law->state_rate({point.node, slip_rate, point.normal_stress, next.data()}, older.data());
    rate += part;
    if (older[k] != steady[k])
      b += part * slip_rate * change * state[k] / (steady[k] - older[k]);
  }

  point.slip_rate = fast;
  double direct_effect = 0;
  fault.law->linearize({1, n, &point.node, &point.slip_rate, &point.normal_stress, point.state},
                       &coefficient, &direct_effect, by_state.data());
  fault.law->state_rate(point, faster.data());
  rate_after_jump = std::max(
      rate, -std::inner_product(by_state.begin(), by_state.end(), faster.begin(), 0.) / fast);
}

} // namespace faultnet
