#include "friction/return_mapping.h"

#include <faultnet/base/vector_math.h>

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr unsigned max_iterations = 100;

// The iteration converges quadratically, so a relative change this small is the last one.
constexpr double final_change = 1e-5;

} // namespace

void ReturnMapping::Problem::set_nodes(const FrictionCurves::Nodes &list) {
  nodes = list;
  for (Values *values : {&trial_rate, &resistance, &slip_rate, &slope})
    values->resize(nodes.size());
}

bool ReturnMapping::propose(Problem &problem, std::size_t i, double coefficient, double slope,
                            double &log_change) {
  double &rate = problem.slip_rate[i];
  const double trial_rate = problem.trial_rate[i];
  const double excess = rate + problem.resistance[i] * coefficient - trial_rate;
  problem.slope[i] = slope;
  // A law that has no value here is taken to have been asked about too high a rate.
  lower[i] = excess < 0 ? rate : lower[i];
  upper[i] = excess < 0 ? upper[i] : rate;
  if (excess >= 0 && rate <= smallest_slip_rate) {
    problem.slope[i] = infinity;
    return true;
  }
  // Where the curve has a kink or a jump, only the bracket closes.
  if (lower[i] > (1 - 1e-12) * std::min(upper[i], trial_rate) && std::isfinite(excess))
    return true;

  // Exact if either term alone changes: the first is linear in V, the second in log V.
  const double friction_part = problem.resistance[i] * slope;
  const double inverse = 1 / (rate + friction_part);
  const double change = -excess * inverse;
  const double share = std::min(rate * inverse, 1.);
  const double linear = share * change;
  if (inverse > 0 && std::abs(change) < final_change) {
    rate = std::min(rate * (1 + change), trial_rate);
    return true;
  }
  if (!(inverse > 0) || std::isnan(change))
    log_change = std::nan("");
  else if (std::abs(linear) < 0.1)
    log_change = change * (1 - linear * (0.5 - linear / 3));
  else if (linear > -1)
    log_change = std::log(1 + linear) / share;
  else
    log_change = friction_part > 0 ? std::min((rate - excess) / friction_part, -1.) : -700;
  log_change = std::clamp(log_change, -700., 700.);
  return false;
}

void ReturnMapping::move(Problem &problem, std::size_t i, double factor) const {
  const double trial_rate = problem.trial_rate[i];
  const double next = std::clamp(problem.slip_rate[i] * factor, smallest_slip_rate, trial_rate);
  problem.slip_rate[i] =
      next > lower[i] && next < upper[i]
          ? next
          : std::sqrt(std::max(lower[i], smallest_slip_rate) * std::min(upper[i], trial_rate));
}

int ReturnMapping::solve(FrictionCurves &curves, Problem &problem) {
  const std::size_t n = problem.nodes.size();
  lower.assign(n, 0);
  upper.assign(n, infinity);
  for (Values *values : {&rates, &coefficients, &slopes})
    values->resize(n);
  pending.resize(n);
  std::size_t n_left = 0;
  for (unsigned i = 0; i < n; ++i) {
    const double trial_rate = problem.trial_rate[i];
    if (!std::isfinite(trial_rate))
      return static_cast<int>(problem.nodes[i]);
    if (trial_rate > smallest_slip_rate && problem.resistance[i] > 0) {
      problem.slip_rate[i] = std::clamp(problem.slip_rate[i], smallest_slip_rate, trial_rate);
      pending[n_left++] = i;
    } else {
      problem.slip_rate[i] = std::max(trial_rate, smallest_slip_rate);
      problem.slope[i] = problem.resistance[i] > 0 ? infinity : 0;
    }
  }

  for (unsigned iteration = 0; n_left > 0; ++iteration) {
    if (iteration == max_iterations)
      return static_cast<int>(problem.nodes[pending[0]]);
    pending_nodes.resize(n_left);
    for (std::size_t k = 0; k < n_left; ++k) {
      pending_nodes[k] = problem.nodes[pending[k]];
      rates[k] = problem.slip_rate[pending[k]];
    }
    curves.evaluate(pending_nodes, rates.data(), coefficients.data(), slopes.data());
    Values &factors = rates;
    n_left = 0;
    for (std::size_t k = 0; k < pending_nodes.size(); ++k)
      if (!propose(problem, pending[k], coefficients[k], slopes[k], factors[n_left]))
        pending[n_left++] = pending[k];
    exponentials(factors.data(), factors.data(), n_left);
    for (std::size_t k = 0; k < n_left; ++k)
      move(problem, pending[k], factors[k]);
  }
  return -1;
}

} // namespace faultnet
