#pragma once

#include "control/energy_check.h"
#include "control/step_limits.h"
#include "stepping/dynamic_stepper.h"

namespace faultnet {

/// The ways to choose the steps of a model with inertia.
class DynamicEvolution : public Evolution {
public:
  DynamicEvolution(DynamicStepper stepper, const StepLimits &limits,
                   const EnergyCheck &energy_check, State settled)
      : stepper(std::move(stepper)), limits(limits), energy_check(energy_check),
        current(this->stepper.start(std::move(settled))), duration(limits.first) {}

  const State &state() const final { return *current; }
  std::vector<BoundaryGauge::Reading> read_gauges() final { return stepper.read_gauges(*current); }

  void serialize(Archives archives) override {
    serialize(archives.section("state"), current);
    archives.shared.keep("next step", duration);
    stepper.serialize(archives.section("solver"));
  }

protected:
  void serialize(const Archives &archives, StatePointer &state) const {
    serialize_state(archives, limits.conditions, limits.scales, state);
  }

  /// Must begin a step. Returns whether the loads jump now, so that nothing known of it holds.
  bool pass_jump() {
    const std::optional<double> after = limits.breaks.jump_after(current->time);
    if (after)
      current = stepper.after_jump(*current, *after);
    return after.has_value();
  }

  /// Fails if a solve does, or if the step creates energy.
  Trial try_step(const StatePointer &from, double length, double end) {
    Trial trial = stepper.step(from, length, end);
    if (trial.state && energy_check.objects_to(*from, *trial.state, [&]() -> const Motion & {
          return trial.state->bulk;
        }))
      return {nullptr, {0, EnergyCheck::reason, trial.state->fastest_node(limits.network)}};
    return trial;
  }

  Trial try_step(double length) {
    return try_step(current, length, limits.end_of(current->time, length));
  }

  DynamicStepper stepper;
  StepLimits limits;
  EnergyCheck energy_check;
  StatePointer current;
  double duration;
};

/// One solve a step, with an error estimate from the steps before.
std::unique_ptr<Evolution> make_embedded_control(DynamicStepper stepper, const WallRock &rock,
                                                 const StepLimits &limits,
                                                 const EnergyCheck &energy_check, State settled);

/// The paper's comparison of two steps with one of twice the size.
std::unique_ptr<Evolution> make_step_doubling(DynamicStepper stepper, const StepLimits &limits,
                                              const EnergyCheck &energy_check, State settled);

/// Always the longest step, halved only as long as solves fail.
std::unique_ptr<Evolution> make_fixed_steps(DynamicStepper stepper, const StepLimits &limits,
                                            const EnergyCheck &energy_check, State settled);

} // namespace faultnet
