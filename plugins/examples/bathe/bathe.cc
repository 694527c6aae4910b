#include <faultnet/time/time_integrator.h>

using namespace faultnet;

// Bathe's (2007) composite scheme: half a step by the trapezoidal rule, then the three-point
// backward difference. It removes the waves that a step cannot resolve, and needs no parameter.
class Bathe : public DynamicIntegrator {
public:
  unsigned order() const override { return 2; }
  double error_constant() const override { return 1. / 24; }

  std::vector<Stage> stages(double duration) const override {
    // A combination's factors are those of u, v, a, the new v, and the memory.
    const Combination old_displacement{1};
    const Combination old_velocity{0, 1};
    const Combination trapezoid_u{1, duration / 4, 0, duration / 4};
    const Combination trapezoid_a{0, -4 / duration, -1, 4 / duration};
    const Combination backward_u{4. / 3, 0, 0, duration / 3, {-1. / 3, 0}};
    const Combination backward_a{0, -4 / duration, 0, 3 / duration, {0, 1 / duration}};
    return {{duration / 2, trapezoid_u, trapezoid_a, {old_displacement, old_velocity}},
            {duration / 2, backward_u, backward_a}};
  }
};

FAULTNET_PLUGIN(Bathe, "bathe", "Second order in two stages; damps unresolved waves at once.");
