#include "friction/return_mapping.h"

#include <faultnet/base/vector_math.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace faultnet {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr unsigned max_iterations = 100;

/// Stands for a change that is too large for the series in propose().
constexpr double distant = -infinity;

} // namespace

void ReturnMapping::Problem::set_nodes(const FrictionCurves::Nodes &list) {
  nodes = list;
  for (Values *values : {&trial_rate, &resistance, &slip_rate, &slope})
    values->resize(nodes.size());
}

void ReturnMapping::Pending::reserve(std::size_t n) {
  nodes.resize(n);
  if (places.size() >= n)
    return;
  places.resize(n);
  for (Values *values :
       {&trial_rate, &resistance, &slip_rate, &lower, &upper, &coefficient, &slope, &change})
    values->resize(n);
}

int ReturnMapping::start(Problem &problem) {
  const std::size_t n = problem.nodes.size();
  pending.reserve(n);
  std::size_t k = 0;
  for (unsigned i = 0; i < n; ++i) {
    const double trial_rate = problem.trial_rate[i];
    const double resistance = problem.resistance[i];
    if (!std::isfinite(trial_rate))
      return static_cast<int>(problem.nodes[i]);
    if (trial_rate > smallest_slip_rate && resistance > 0) {
      pending.places[k] = i;
      pending.nodes[k] = problem.nodes[i];
      pending.trial_rate[k] = trial_rate;
      pending.resistance[k] = resistance;
      pending.slip_rate[k++] =
          std::min(std::max(problem.slip_rate[i], smallest_slip_rate), trial_rate);
    } else {
      problem.slip_rate[i] = std::max(trial_rate, smallest_slip_rate);
      problem.slope[i] = resistance > 0 ? infinity : 0;
    }
  }
  pending.size = k;
  std::fill_n(pending.lower.begin(), k, 0.);
  std::fill_n(pending.upper.begin(), k, infinity);
  return -1;
}

bool ReturnMapping::recall(const CurvePoint *known) {
  for (std::size_t k = 0; k < pending.size; ++k) {
    const CurvePoint &point = known[pending.nodes[k]];
    if (point.slip_rate == 0)
      return false;
    pending.slip_rate[k] = point.slip_rate;
    pending.coefficient[k] = point.coefficient;
    pending.slope[k] = point.slope;
  }
  return true;
}

FAULTNET_VECTORIZED void ReturnMapping::propose() {
  const double *trial_rates = pending.trial_rate.data();
  const double *resistances = pending.resistance.data();
  const double *coefficients = pending.coefficient.data();
  double *rates = pending.slip_rate.data();
  double *lowers = pending.lower.data();
  double *uppers = pending.upper.data();
  double *slopes = pending.slope.data();
  double *changes = pending.change.data();
  const double last_change = final_change;
  const std::size_t n = pending.size;
#pragma omp simd
  for (std::size_t k = 0; k < n; ++k) {
    const double rate = rates[k];
    const double trial_rate = trial_rates[k];
    const double slope = slopes[k];
    const double excess = rate + resistances[k] * coefficients[k] - trial_rate;
    // A law that has no value here is taken to have been asked about too high a rate.
    const double old_lower = lowers[k];
    const double old_upper = uppers[k];
    const double lower = lowers[k] = excess < 0 ? rate : old_lower;
    const double upper = uppers[k] = excess < 0 ? old_upper : rate;

    // Exact if either term alone changes: the first is linear in V, the second in log V.
    const double inverse = 1 / (rate + resistances[k] * slope);
    const double relative = inverse > 0 ? -excess * inverse : infinity;
    const double share = rate * inverse;
    const double linear = (share < 1 ? share : 1) * relative;
    double change = relative * (1 - linear * (0.5 - linear * (1. / 3)));
    const double improved = rate * (1 + relative);
    // A step past the trial rate has crossed the kink below which the coefficient is zero.
    const bool converges =
        (improved < (1 + 1e-9) * trial_rate ? std::abs(relative) : infinity) < last_change;
    const double result = converges ? (improved < trial_rate ? improved : trial_rate) : rate;
    change = std::abs(linear) < 0.1 ? change : distant;
    change = converges ? infinity : change;

    // Where the curve has a kink or a jump, only the bracket closes.
    const double reached = std::abs(excess) < infinity ? lower : 0;
    change = reached > (1 - 1e-12) * (upper < trial_rate ? upper : trial_rate) ? infinity : change;
    const bool sticks = (excess >= 0 ? rate : infinity) <= smallest_slip_rate;
    changes[k] = sticks ? infinity : change;
    slopes[k] = sticks ? infinity : slope;
    rates[k] = sticks ? rate : result;
  }
}

double ReturnMapping::distant_change(std::size_t k) const {
  const double rate = pending.slip_rate[k];
  const double excess =
      rate + pending.resistance[k] * pending.coefficient[k] - pending.trial_rate[k];
  const double friction_part = pending.resistance[k] * pending.slope[k];
  const double inverse = 1 / (rate + friction_part);
  const double share = std::min(rate * inverse, 1.);
  const double linear = -share * excess * inverse;
  if (!(inverse > 0) || std::isnan(linear))
    return std::nan("");
  if (linear > -1)
    return std::log(1 + linear) / share;
  return friction_part > 0 ? std::min((rate - excess) / friction_part, -1.) : -infinity;
}

void ReturnMapping::retire(Problem &problem) {
  // Read through the vectors, these addresses would be fetched again for each node.
  const auto [changes, rates, slopes, final_rates, final_slopes] =
      std::array{pending.change.data(), pending.slip_rate.data(), pending.slope.data(),
                 problem.slip_rate.data(), problem.slope.data()};
  const unsigned *places = pending.places.data();
  std::size_t n_left = 0;
  for (std::size_t k = 0, n = pending.size; k < n; ++k) {
    const double change = changes[k];
    if (change == infinity) {
      final_rates[places[k]] = rates[k];
      final_slopes[places[k]] = slopes[k];
      continue;
    }
    changes[n_left] = std::clamp(change == distant ? distant_change(k) : change, -700., 700.);
    if (n_left != k) {
      pending.places[n_left] = pending.places[k];
      pending.nodes[n_left] = pending.nodes[k];
      pending.trial_rate[n_left] = pending.trial_rate[k];
      pending.resistance[n_left] = pending.resistance[k];
      pending.slip_rate[n_left] = pending.slip_rate[k];
      pending.lower[n_left] = pending.lower[k];
      pending.upper[n_left] = pending.upper[k];
    }
    ++n_left;
  }
  pending.size = n_left;
}

FAULTNET_VECTORIZED void ReturnMapping::move() {
  double *factors = pending.change.data();
  double *rates = pending.slip_rate.data();
  const double *trial_rates = pending.trial_rate.data();
  const double *lowers = pending.lower.data();
  const double *uppers = pending.upper.data();
  const std::size_t n = pending.size;
  exponentials(factors, factors, n);
  double n_outside = 0;
#pragma omp simd reduction(+ : n_outside)
  for (std::size_t k = 0; k < n; ++k) {
    double next = rates[k] * factors[k];
    next = next < smallest_slip_rate ? smallest_slip_rate : next;
    next = next > trial_rates[k] ? trial_rates[k] : next;
    next = next > lowers[k] ? next : infinity;
    n_outside += next < uppers[k] ? 0. : 1.;
    rates[k] = next;
  }
  for (std::size_t k = 0; k < n && n_outside > 0; ++k)
    if (!(rates[k] < uppers[k]))
      rates[k] =
          std::sqrt(std::max(lowers[k], smallest_slip_rate) * std::min(uppers[k], trial_rates[k]));
}

int ReturnMapping::solve(FrictionCurves &curves, Problem &problem, CurvePoint *known) {
  if (const int failed = start(problem); failed >= 0)
    return failed;
  for (unsigned iteration = 0; pending.size > 0; ++iteration) {
    if (iteration == max_iterations)
      return static_cast<int>(pending.nodes[0]);
    if (iteration > 0 || known == nullptr || !recall(known)) {
      pending.nodes.resize(pending.size);
      curves.evaluate(pending.nodes, pending.slip_rate.data(), pending.coefficient.data(),
                      pending.slope.data());
      for (std::size_t k = 0; k < pending.size && known != nullptr; ++k)
        known[pending.nodes[k]] = {pending.slip_rate[k], pending.coefficient[k], pending.slope[k]};
    }
    propose();
    retire(problem);
    move();
  }
  return -1;
}

} // namespace faultnet
