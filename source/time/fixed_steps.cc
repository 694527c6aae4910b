#include "time/step_controls.h"

namespace faultnet {
namespace {

class FixedSteps : public DynamicEvolution {
public:
  using DynamicEvolution::DynamicEvolution;

  void step() override {
    duration = limits.fit(current->time, limits.longest);
    for (n_rejected = 0;; ++n_rejected) {
      const Trial trial = try_step(current, duration);
      if (trial.state) {
        current = trial.state;
        return;
      }
      limits.check(*current, duration /= 2, trial.report.failed_node, trial.report.failure);
    }
  }
};

} // namespace

std::unique_ptr<Evolution> make_fixed_steps(DynamicStepper stepper, const StepLimits &limits,
                                            State settled) {
  return std::make_unique<FixedSteps>(std::move(stepper), limits, std::move(settled));
}

} // namespace faultnet
