#include "control/step_controls.h"

namespace faultnet {
namespace {

class FixedSteps : public DynamicEvolution {
public:
  using DynamicEvolution::DynamicEvolution;

  void step() override {
    pass_jump();
    duration = limits.fit(current->time, limits.longest_from(current->time));
    for (n_rejected = 0;; ++n_rejected) {
      const Trial trial = try_step(duration);
      if (trial.state) {
        current = trial.state;
        return;
      }
      if (limits.is_too_short(current->time, duration /= 2))
        limits.give_up(*current, duration, trial.report.failed_node, trial.report.failure);
    }
  }
};

} // namespace

std::unique_ptr<Evolution> make_fixed_steps(DynamicStepper stepper, const StepLimits &limits,
                                            const EnergyCheck &energy_check, State settled) {
  return std::make_unique<FixedSteps>(std::move(stepper), limits, energy_check, std::move(settled));
}

} // namespace faultnet
