// Integrators that create energy.

#include <faultnet/time/time_integrator.h>

using namespace faultnet;

// The theta method. Below one half it amplifies waves, though less the better it resolves them.
// With a gain, every step also multiplies the velocity, however short it is.
class Pumping : public DynamicIntegrator {
public:
  static void declare_parameters(Declarations &keys) {
    keys.number("Theta", "The weight of the step's end.", Range::positive(), "0.5");
    keys.number("Gain", "Of velocity in each step.", Range::non_negative(), "0");
  }

  explicit Pumping(const Settings &settings)
      : theta(settings.number("Theta")), gain(settings.number("Gain")) {}

  unsigned order() const override { return 1; }
  double error_constant() const override { return 0.01; }

  std::vector<Stage> stages(double duration) const override {
    const double rate = 1 / (theta * duration);
    return {{duration,
             {1, (1 - theta) * duration, 0, theta * duration},
             {0, -(1 + gain) * rate, 1 - 1 / theta, rate}}};
  }

private:
  double theta, gain;
};

FAULTNET_PLUGIN(Pumping, "pumping", "Creates energy.");
