#include "friction/return_mapping.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr unsigned max_iterations = 100;

// Newton's method converges quadratically, so a relative change this small is the last one.
constexpr double final_change = 1e-5;

} // namespace

void ReturnMapping::Problem::set_nodes(const FrictionCurves::Nodes &list) {
  nodes = list;
  for (Values *values : {&drive, &resistance, &slip_rate, &slope})
    values->resize(nodes.size());
}

bool ReturnMapping::iterate(Problem &problem, std::size_t i, double coefficient, double slope) {
  double &rate = problem.slip_rate[i];
  const double drive = problem.drive[i];
  const double excess = rate + problem.resistance[i] * coefficient - drive;
  problem.slope[i] = slope;
  // A law that has no value here is taken to have been asked about too high a rate.
  (excess < 0 ? lower[i] : upper[i]) = rate;
  if (excess >= 0 && rate <= smallest_slip_rate) {
    problem.slope[i] = infinity;
    return true;
  }

  // Exact if either term alone changes: the first is linear in V, the second in log V.
  const double friction_part = problem.resistance[i] * slope;
  const double derivative = rate + friction_part;
  const double change = -excess / derivative;
  if (derivative > 0 && std::abs(change) < final_change) {
    rate = std::min(rate * (1 + change), drive);
    return true;
  }
  const double share = std::min(rate / derivative, 1.);
  double next = 0;
  if (!(derivative > 0))
    next = -1;
  else if (std::abs(share * change) < 1e-3)
    next = rate * std::exp(change * (1 - share * change / 2));
  else if (share * change > -1)
    next = rate * std::pow(1 + share * change, 1 / share);
  else if (friction_part > 0)
    next = rate * std::exp(std::min((rate - excess) / friction_part, -1.));

  if (next >= 0)
    next = std::clamp(next, smallest_slip_rate, drive);
  if (!(next > lower[i] && next < upper[i]))
    next = std::sqrt(std::max(lower[i], smallest_slip_rate) * std::min(upper[i], drive));
  rate = next;
  // Where the curve has a kink or a jump, only the bracket closes.
  return std::isfinite(excess) && lower[i] > (1 - 1e-12) * std::min(upper[i], drive);
}

int ReturnMapping::solve(FrictionCurves &curves, Problem &problem) {
  const std::size_t n = problem.nodes.size();
  lower.assign(n, 0);
  upper.assign(n, infinity);
  for (Values *values : {&rates, &coefficients, &slopes})
    values->resize(n);
  pending.clear();
  for (unsigned i = 0; i < n; ++i) {
    const double drive = problem.drive[i];
    if (!std::isfinite(drive))
      return static_cast<int>(problem.nodes[i]);
    if (drive > smallest_slip_rate && problem.resistance[i] > 0) {
      problem.slip_rate[i] = std::clamp(problem.slip_rate[i], smallest_slip_rate, drive);
      pending.push_back(i);
    } else {
      problem.slip_rate[i] = std::max(drive, smallest_slip_rate);
      problem.slope[i] = problem.resistance[i] > 0 ? infinity : 0;
    }
  }

  for (unsigned iteration = 0; !pending.empty(); ++iteration) {
    if (iteration == max_iterations)
      return static_cast<int>(problem.nodes[pending[0]]);
    pending_nodes.resize(pending.size());
    for (std::size_t k = 0; k < pending.size(); ++k) {
      pending_nodes[k] = problem.nodes[pending[k]];
      rates[k] = problem.slip_rate[pending[k]];
    }
    curves.evaluate(pending_nodes, rates.data(), coefficients.data(), slopes.data());
    std::size_t n_left = 0;
    for (std::size_t k = 0; k < pending.size(); ++k)
      if (!iterate(problem, pending[k], coefficients[k], slopes[k]))
        pending[n_left++] = pending[k];
    pending.resize(n_left);
  }
  return -1;
}

} // namespace faultnet
