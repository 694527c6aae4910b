#include <faultnet/time/time_integrator.h>

namespace faultnet::plugins {

class Newmark : public DynamicIntegrator {
public:
  unsigned order() const override { return 2; }
  double error_constant() const override { return 1. / 12; }

  std::vector<Stage> stages(double duration) const override {
    const Combination displacement{1, duration / 2, 0, duration / 2};
    const Combination acceleration{0, -2 / duration, -1, 2 / duration};
    return {{duration, displacement, acceleration}};
  }
};

FAULTNET_PLUGIN(Newmark, "newmark",
                "The trapezoidal rule, as in the paper. Second order; conserves energy.");

} // namespace faultnet::plugins
