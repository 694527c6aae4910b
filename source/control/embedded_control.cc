#include "control/instability_limit.h"
#include "control/motion_error.h"
#include "control/state_error.h"
#include "control/step_controls.h"

#include <algorithm>

namespace faultnet {
namespace {

/// An error in a wave's phase passes, while one in strength or load decides when a fault fails.
/// So waves are measured against the whole normal stress, not against 1% of it.
constexpr double wave_allowance = 100;

/// Steps aim at this share of the tolerance, so that few are rejected.
constexpr double aim = 0.5;

/// From one step to the next.
constexpr double most_growth = 2;

/// The factor of the step size that would meet the aim.
double factor_of(const ErrorEstimate &estimate) {
  return std::isnan(estimate.error)
             ? 0
             : std::pow(std::max(estimate.error / aim, 1e-30), -1. / (estimate.order + 1));
}

class EmbeddedControl : public DynamicEvolution {
public:
  EmbeddedControl(DynamicStepper dynamic_stepper, const WallRock &rock,
                  const StepLimits &step_limits, const EnergyCheck &energy_check, State settled)
      : DynamicEvolution(std::move(dynamic_stepper), step_limits, energy_check, std::move(settled)),
        instability(limits.conditions, rock, limits.scales, limits.softest_spring, *current),
        motion_error(limits, stepper.method.integrator),
        state_error(limits.network, limits.conditions), earlier(stepper.method.integrator.order()) {
  }

  void step() override {
    pass_jump();
    const double allowed = limits.tolerance * current->stress_scale;
    for (n_rejected = 0;; ++n_rejected) {
      const double length = limits.fit(
          current->time, std::min(rung_below(duration), limits.longest_from(current->time)));
      ErrorEstimate worst{limits.load_error(current->time, length) / allowed, 2,
                          "a load changed too abruptly"};
      // A jump in a traction looks the same at any step size, and no wave would see a shorter one.
      worst.error = length < limits.scales.instant() ? 0 : worst.error;
      const Trial trial = worst.error <= 1 ? try_step(length) : Trial();
      if (trial.report.failure != nullptr)
        worst = {8 * aim, 2, trial.report.failure};
      bool is_accepted = trial.state != nullptr;
      if (trial.state)
        for (const ErrorEstimate &other : estimate_errors(trial.state, allowed)) {
          is_accepted = is_accepted && other.error <= 1;
          worst = factor_of(other) < factor_of(worst) ? other : worst;
        }
      duration = length * std::clamp(factor_of(worst), 0.1, n_rejected > 0 ? 1. : most_growth);
      if (is_accepted) {
        // Where the errors are far too small to matter, failed solves must not set the step.
        stepper.welcomes_shorter_steps = factor_of(worst) < most_growth;
        earlier.pop_back();
        earlier.insert(earlier.begin(), current);
        current = trial.state;
        return;
      }
      if (limits.is_too_short(current->time, duration))
        limits.give_up(*current, duration,
                       trial.report.failure != nullptr ? trial.report.failed_node
                       : worst.place                   ? limits.network.locate(*worst.place)
                                                       : current->fastest_node(limits.network),
                       worst.reason);
    }
  }

  void serialize(Archives archives) override {
    DynamicEvolution::serialize(archives);
    if (!archives.is_loading() || archives.shared.contains("welcomes shorter steps"))
      archives.shared.keep("welcomes shorter steps", stepper.welcomes_shorter_steps);
    for (std::size_t k = 0; k < earlier.size(); ++k)
      DynamicEvolution::serialize(archives.section("earlier " + std::to_string(k)), earlier[k]);
  }

  // The steps so far say nothing about the changed model.
  void adapt_to_changed_model() override {
    duration = std::min(duration, limits.first);
    std::fill(earlier.begin(), earlier.end(), nullptr);
  }

private:
  /// Steps are powers of the root of two, or the longest one, so that factorizations come back.
  double rung_below(double length) const {
    return length >= limits.longest ? limits.longest
                                    : std::exp2(std::floor(2 * std::log2(length) + 1e-9) / 2);
  }

  std::array<ErrorEstimate, 5> estimate_errors(const StatePointer &next, double allowed) {
    StepHistory states = {next, current};
    states.insert(states.end(), earlier.begin(), earlier.end());
    NodalMaximum share;
    limits.network.ranks().agree_on_errors(
        [&] { share = instability.share_used(*current, *next); });
    // The estimate for the state is that of the trapezoidal rule, and so is the slip that goes with
    // it.
    return {
        ErrorEstimate{limits.network.ranks().max(share.value), 0,
                      "it could have hidden an instability", share},
        state_error.estimate(states, allowed / stepper.method.slip_error_factor()),
        motion_error.in_bodies(states, wave_allowance * allowed),
        motion_error.in_slip(states, wave_allowance * allowed),
        ErrorEstimate{limits.process_error(*next, allowed), 1, ProcessState::reason,
                      next->processes ? std::optional(next->processes->own_error) : std::nullopt}};
  }

  InstabilityLimit instability;
  MotionError motion_error;
  StateError state_error;
  /// The states before the current one, newest first. Null at the start of a run.
  std::vector<StatePointer> earlier;
};

} // namespace

std::unique_ptr<Evolution> make_embedded_control(DynamicStepper stepper, const WallRock &rock,
                                                 const StepLimits &limits,
                                                 const EnergyCheck &energy_check, State settled) {
  return std::make_unique<EmbeddedControl>(std::move(stepper), rock, limits, energy_check,
                                           std::move(settled));
}

} // namespace faultnet
