#include <faultnet/time/time_integrator.h>

namespace faultnet::plugins {

class BackwardEuler : public DynamicIntegrator {
public:
  unsigned order() const override { return 1; }
  double error_constant() const override { return 0.5; }

  std::vector<Stage> stages(double duration) const override {
    const Combination displacement{1, 0, 0, duration};
    const Combination acceleration{0, -1 / duration, 0, 1 / duration};
    return {{duration, displacement, acceleration}};
  }
};

FAULTNET_PLUGIN(BackwardEuler, "backward euler", "First order; damps all waves.");

} // namespace faultnet::plugins
