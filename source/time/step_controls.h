#pragma once

#include "time/dynamic_stepper.h"
#include "time/evolution.h"

namespace faultnet {

/// The ways to choose the steps of a model with inertia.
class DynamicEvolution : public Evolution {
public:
  DynamicEvolution(DynamicStepper stepper, const StepLimits &limits, State settled)
      : stepper(std::move(stepper)), limits(limits),
        current(this->stepper.start(std::move(settled))), duration(limits.first) {}

  const State &state() const final { return *current; }

  void keep(Archives archives) override {
    keep_state(archives.section("state"), current);
    archives.shared.keep("next step", duration);
    stepper.keep(archives.shared.section("solver"));
  }

protected:
  Trial try_step(const StatePointer &from, double length) {
    return stepper.step(from, length, limits.end_of(from->time, length));
  }

  DynamicStepper stepper;
  StepLimits limits;
  StatePointer current;
  double duration;
};

/// One solve a step, with an error estimate from the steps before.
std::unique_ptr<Evolution> make_embedded_control(DynamicStepper stepper, const StepLimits &limits,
                                                 State settled);

/// The paper's comparison of two steps with one of twice the size.
std::unique_ptr<Evolution> make_step_doubling(DynamicStepper stepper, const StepLimits &limits,
                                              State settled);

/// Always the longest step, halved only as long as solves fail.
std::unique_ptr<Evolution> make_fixed_steps(DynamicStepper stepper, const StepLimits &limits,
                                            State settled);

} // namespace faultnet
