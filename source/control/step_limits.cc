#include "control/step_limits.h"

#include "base/format.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace faultnet {
namespace {

/// Of a sum of steps, relative to one.
constexpr double round_off = 1e-10;

/// The largest distance of values(time) from its chord over a step.
double distance_from_chord(const std::function<Vector(double)> &values, double time,
                           double end_time, unsigned n_intervals) {
  const double duration = end_time - time;
  const Vector start = values(time);
  const Vector end = values(end_time);
  double largest = 0;
  for (unsigned k = 1; k < n_intervals; ++k) {
    const double part = static_cast<double>(k) / n_intervals;
    const Vector inner = values(time + part * duration);
    for (std::size_t i = 0; i < inner.size(); ++i)
      largest = std::max(largest, std::abs(inner[i] - start[i] - part * (end[i] - start[i])));
  }
  return largest;
}

double softest_spring_of(const Platens &platens, const Faults &faults, const Scales &scales) {
  double softest = std::numeric_limits<double>::infinity();
  for (const Platen &platen : platens.list) {
    bool drives_slip = faults.network.n_components == 1;
    for (unsigned node = 0; node < faults.network.n_nodes; ++node)
      drives_slip = drives_slip || std::abs(faults.frames.normal(node)[platen.component]) < 0.99;
    if (faults.network.ranks().any(drives_slip))
      softest = std::min(softest, platen.stiffness * platen.area / scales.area);
  }
  return softest;
}

} // namespace

StepLimits::StepLimits(const Settings &top_level, const BoundaryConditions &boundary,
                       const Faults &faults, const Scales &scales, double default_tolerance,
                       bool stops_at_bends)
    : boundary(boundary), network(faults.network), conditions(faults.conditions), scales(scales),
      end_time(top_level.number("End time")),
      longest(top_level.is_set("Maximum time step") ? top_level.number("Maximum time step")
              : end_time > 0                        ? end_time / 50
                                                    : 1),
      shortest(1e-7 * std::min(scales.crossing_time, longest)), first(scales.crossing_time),
      tolerance(default_tolerance), stiffness(scales.shear_modulus / scales.volume * scales.area),
      softest_spring(softest_spring_of(boundary.platens, faults, scales)),
      breaks(top_level, end_time, stops_at_bends) {
  const Settings settings = top_level.subsection("Time integration");
  if (settings.is_set("Tolerance"))
    tolerance = settings.number("Tolerance");
  if (settings.is_set("First time step"))
    first = settings.number("First time step");
  first = std::min(first, longest);
  if (end_time / longest > 1e10)
    top_level.fail("Maximum time step",
                   "The run would take more than the limit of 1e10 steps. Check the units.");
}

double StepLimits::fit(double time, double duration) const {
  const double stop = breaks.next_stop(time);
  const double left = stop - time;
  const double excess = left / duration - 1;
  // Two even steps disturb an integrator less than a whole one and a sliver.
  if (excess >= 1e-6 && excess < 1 - 1e-6 && stop < end_time)
    return left / 2;
  return excess < 1e-6 && std::abs(excess) > round_off ? left : duration;
}

double StepLimits::end_of(double time, double duration) const {
  const double stop = breaks.next_stop(time);
  return (stop - time) / duration - 1 <= round_off ? stop : std::min(time + duration, stop);
}

double StepLimits::longest_from(double time) const {
  const std::optional<double> after = breaks.jump_after(time);
  return after ? std::min(std::max(scales.crossing_time, 2 * (*after - time)), longest) : longest;
}

// A pressure that a well imposes at once looks the same at any step size.
double StepLimits::process_error(const State &next, double allowed) const {
  const bool is_instant = next.time_step < scales.instant() || next.time_step < 1e-14 * next.time;
  return next.processes && !is_instant ? next.processes->error.value / allowed : 0;
}

void StepLimits::give_up(const State &state, double duration, unsigned node,
                         const std::string &reason) const {
  const double slip_rate = network.value_at(node, state.slip_rate);
  const double normal_stress = network.value_at(node, state.normal_stress);
  throw StepFailure("The time step collapsed to " + format(duration, 3) +
                    " s at t = " + format(state.time, 10) + " s, on " + network.describe(node) +
                    ", where the slip rate is " + format(slip_rate, 3) +
                    " m/s and the normal stress " + format(normal_stress, 3) +
                    " Pa.\n  The last step was rejected because " + reason +
                    ".\n  Likely causes: a friction law that is not finite or falls with the slip "
                    "rate (try --check-law), a load that jumps, or a tolerance near round-off.");
}

double StepLimits::load_error(double time, double duration) const {
  // Long steps are sampled finely enough to find a pulse that they would step over.
  const auto n_intervals =
      static_cast<unsigned>(std::clamp(std::ceil(4096 * duration / end_time), 2., 4096.));
  const double end = end_of(time, duration);
  time = breaks.jump_after(time).value_or(time);
  auto [displacement, traction] = boundary.curvature(time, end, n_intervals);
  for (const Platen &platen : boundary.platens.list)
    if (platen.velocity && platen.velocity->varies_in_time()) {
      const auto velocity = [&](double at) { return Vector{(*platen.velocity)({}, at)}; };
      traction += 2. / 3 * duration * distance_from_chord(velocity, time, end, n_intervals) /
                  (1 / platen.stiffness + 1 / stiffness);
    }

  if (conditions.has_changing_slip_rates()) {
    const auto imposed_jump = [&](double at) {
      Vector jump(network.n_rows());
      conditions.set_imposed_jump(at, jump);
      return jump;
    };
    displacement += 2. / 3 * duration *
                    network.ranks().max(distance_from_chord(imposed_jump, time, end, n_intervals));
  }
  if (conditions.has_changing_loads()) {
    const auto stresses = [&](double at) {
      const std::shared_ptr<const FaultLoads> loads = conditions.loads(at);
      Vector all = loads->prestress;
      all.insert(all.end(), loads->pore_pressure.begin(), loads->pore_pressure.end());
      return all;
    };
    traction += network.ranks().max(distance_from_chord(stresses, time, end, n_intervals));
  }
  return traction + displacement * stiffness;
}

} // namespace faultnet
