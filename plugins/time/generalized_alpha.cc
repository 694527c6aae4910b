#include <faultnet/time/time_integrator.h>

namespace faultnet::plugins {

/// In the form of Arnold and Bruels (2007), where the balance holds at the end of the step and
/// Newmark's formulas use a filtered acceleration, the one memory.
class GeneralizedAlpha : public DynamicIntegrator {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.number("Spectral radius", "What is left of an unresolved wave after one step.",
                        Range::closed(0, 1), "0.8");
  }

  explicit GeneralizedAlpha(const Settings &settings) {
    const double radius = settings.number("Spectral radius");
    alpha_m = (2 * radius - 1) / (radius + 1);
    alpha_f = radius / (radius + 1);
    gamma = 0.5 + alpha_f - alpha_m;
    beta = (gamma + 0.5) * (gamma + 0.5) / 4;
  }

  unsigned order() const override { return 2; }
  double error_constant() const override { return beta - 1. / 6 + (alpha_f - alpha_m) / 2; }
  std::vector<Combination> first_memory() const override { return {{0, 0, 1}}; }

  std::vector<Stage> stages(double duration) const override {
    const double rate = 1 / (gamma * duration);
    const double kept = 1 - 1 / gamma;
    const double share = (1 - alpha_m) / (1 - alpha_f);
    const double lead = duration * beta / gamma;
    const Combination displacement{
        1, duration - lead, 0, lead, {duration * duration * (0.5 - beta / gamma)}};
    const Combination acceleration{0,
                                   -share * rate,
                                   -alpha_f / (1 - alpha_f),
                                   share * rate,
                                   {share * kept + alpha_m / (1 - alpha_f)}};
    const Combination filtered{0, -rate, 0, rate, {kept}};
    return {{duration, displacement, acceleration, {filtered}}};
  }

private:
  double alpha_m, alpha_f, gamma, beta;
};

FAULTNET_PLUGIN(GeneralizedAlpha, "generalized alpha",
                "Second order; damps the waves that the step does not resolve.");

} // namespace faultnet::plugins
