#include "control/explicit_steps.h"

#include "base/format.h"
#include "input/no_effect.h"

#include <cmath>

namespace faultnet {
namespace {

/// Of the fault tractions, relative to the stress scale.
constexpr double default_tolerance = 1e-3;

constexpr double most_steps = 1e9;

/// Closed bodies of less than so many lengths of their faults send the waves back during the event.
/// The long ones then take part in it, and must not be damped on the way.
constexpr double size_of_open_bodies = 4;

ShortWaveDamping damping_of(const CentralDifference &integrator, const Bulk &bulk,
                            const Faults &faults, const Scales &scales) {
  return {integrator.short_wave_damping, faults.conditions.frictional_sides(),
          !bulk.boundary.absorbing.empty() ||
              scales.length > size_of_open_bodies * scales.frictional_length};
}

double tolerance_of(const Settings &solver) {
  return solver.is_set("Tolerance") ? solver.number("Tolerance") : default_tolerance;
}

} // namespace

ExplicitSteps::ExplicitSteps(const Settings &top_level, const CentralDifference &integrator,
                             const Bulk &bulk, const Faults &faults, const Scales &scales,
                             ContactKinematics kinematics, ContactRules &rules)
    : bodies(bulk, faults, damping_of(integrator, bulk, faults, scales),
             dynamic_cast<const Switching *>(&integrator) != nullptr),
      network(faults.network), energy_check{bulk.bodies, scales},
      is_between_static_phases(dynamic_cast<const Switching *>(&integrator) != nullptr),
      end_time(top_level.number("End time")), duration(choose_step(top_level)),
      stepper(bodies, faults, scales,
              ExplicitContact(faults, std::move(kinematics), rules, bodies.trace_mobility(),
                              bodies.platens_on_traces(),
                              tolerance_of(top_level.subsection("Solver")))) {}

std::string ExplicitSteps::reason_for_limit() const {
  const StableStep &stable = bodies.stable_step;
  if (stable.length < stable.without_damping / 3)
    return "viscosity or damping would overshoot in a longer one. Without them it would be about " +
           format(stable.without_damping, 2) + " s";
  if (bodies.platens.frequency_squared() * std::pow(stable.without_damping, 2) > 2)
    return "a platen swings on its spring in a few of them";
  return "a wave must not pass a node in one step, and crosses the cell at " +
         format(bodies.cells.quickest_cell(), network.dimension) + " soonest";
}

double ExplicitSteps::choose_step(const Settings &top_level) {
  const Settings time = top_level.subsection("Time integration");
  const double stable = bodies.stable_step.length;
  const double longest =
      top_level.is_set("Maximum time step") ? top_level.number("Maximum time step") : stable;
  const double chosen = std::min(longest, stable);
  const std::string limit = "Explicit steps are stable only up to " + format(stable) +
                            " s here, since " + reason_for_limit() + ". ";
  if (!is_between_static_phases) {
    if (time.choice("Step control") == "fixed" && longest > stable)
      top_level.fail("Maximum time step", limit + "Lower this, or remove it and Step control.");
    if (time.is_set("First time step") && time.number("First time step") > stable)
      time.fail("First time step", limit + "Remove this key.");
    report_no_effect(time, "First time step",
                     "This has no effect on explicit steps, which all have one length. Remove it.");
    if (end_time / stable > most_steps)
      time.fail("Model name", limit + "The run would take " + format(end_time / stable, 2) +
                                  " of them. For slow loading, use 'switching' or 'automatic'.");
    if (end_time / chosen > most_steps)
      top_level.fail("Maximum time step", "The run would take more than the limit of " +
                                              format(most_steps) + " steps. Check the units.");
  }
  bodies.set_step(chosen);
  return chosen;
}

std::vector<std::string> ExplicitSteps::remarks() const {
  std::vector<std::string> lines = bodies.layers.remarks;
  const double stable = bodies.stable_step.length;
  lines.push_back("The stable step is " + format(stable) + " s, since " + reason_for_limit() + "." +
                  (is_between_static_phases
                       ? ""
                       : " The run takes " + format(std::ceil(end_time / duration - 1e-6), 10) +
                             " steps" +
                             (duration < stable ? " of " + format(duration) + " s." : ".")));
  return lines;
}

std::pair<double, double> ExplicitSteps::announce(double time) {
  const double left = end_time - origin - elapsed;
  if (time >= end_time || left > duration * (1 + 1e-6))
    return {duration, origin + (elapsed += duration)};
  origin = end_time;
  elapsed = 0;
  return {std::max(left, 1e-6 * duration), end_time};
}

std::string ExplicitSteps::describe(const SolveReport &failure) const {
  return "on " + network.describe(failure.failed_node) + ", " + failure.failure + ".";
}

void ExplicitSteps::start(const State &from, Vector displacement, const Vector &velocity) {
  origin = from.time;
  elapsed = 0;
  bodies.start(std::move(displacement), velocity, from);
  const auto [length, end] = announce(from.time);
  if (const SolveReport report = stepper.start(from, length, end); report.failure != nullptr)
    throw RunError("Explicit steps cannot start at t = " + format(from.time, 10) +
                   " s: " + describe(report));
}

void ExplicitSteps::step() {
  const double time = stepper.next_time();
  const auto [length, end] = announce(time);
  // The bodies have changed in place, so there is no last good state for a checkpoint.
  if (const SolveReport report = stepper.step(length, end); report.failure != nullptr)
    throw RunError("The explicit step to t = " + format(time, 10) +
                   " s failed: " + describe(report) +
                   "\n  Likely causes: a friction law that is not finite or falls with the slip "
                   "rate (try --check-law), or a Solver/Tolerance near round-off.");
  if (state().watch.is_exhausted() || !std::isfinite(state().energy.residual))
    throw RunError(
        "The explicit steps have become unstable. " + energy_check.describe(state(), bulk()) +
        "\n  Raise Short wave damping" +
        (bodies.layers.empty() ? "" : ", set Absorbing layer = 0 if that motion is in a layer,") +
        " or lower Maximum time step.");
}

const Motion &ExplicitSteps::bulk_at(const std::vector<int> *dofs) {
  bodies.write_motion(dofs, motion);
  return motion;
}

std::vector<BoundaryGauge::Reading> ExplicitSteps::read_gauges() {
  return bodies.read_gauges(motion);
}

void ExplicitSteps::serialize(Archives archives) {
  archives.shared.keep("origin", origin);
  archives.shared.keep("elapsed", elapsed);
  stepper.serialize(archives);
}

} // namespace faultnet
