#include "stepping/automatic.h"

namespace faultnet {

// Displacement and velocity both advance by
//   y_new = y + duration * (of_new * y'_new + of_old * y' + of_mean * m),
// where the memory m is the mean of y' over the step before.
std::vector<Stage> backward_difference(double duration, double previous) {
  // Backward Euler, where the step before is too short to say anything about this one.
  double of_new = 1;
  double of_mean = 0;
  if (duration < 2.4 * previous) {
    const double ratio = duration / previous;
    // A third gives the backward difference, and zero the trapezoidal rule. Steps that keep growing
    // multiply an error in the memory by ratio * of_mean each time, which must stay below 1.
    const double damping = ratio < 1.5 ? 1. / 3 : 1. / 6;
    of_new = (1 + damping) / 2;
    of_mean = ratio * damping;
  }
  const double of_old = 1 - of_new - of_mean;
  const double rate = 1 / (of_new * duration);
  const Combination displacement{1, duration * of_old, 0, duration * of_new, {duration * of_mean}};
  const Combination acceleration{0, -rate, -of_old / of_new, rate, {0, -of_mean / of_new}};
  const Combination mean_velocity{0, of_old, 0, of_new, {of_mean}};
  const Combination mean_acceleration{0, -1 / duration, 0, 1 / duration};
  return {{duration, displacement, acceleration, {mean_velocity, mean_acceleration}}};
}

namespace {

/// The default integrator: the second-order backward difference. Its leading coefficient is fixed
/// unless the step grows fast, so that a step size needs few matrices. It is L-stable, so waves
/// that a step does not resolve are gone after a few, and the bodies follow a slow load as static
/// ones would.
class Automatic : public DynamicIntegrator {
public:
  unsigned order() const override { return 2; }
  double error_constant() const override { return 2. / 9; }
  std::vector<Combination> first_memory() const override { return {{0, 1}, {0, 0, 1}}; }
  std::vector<Stage> stages(double duration) const override {
    return backward_difference(duration, duration);
  }
};

} // namespace

DynamicMethod::DynamicMethod(const DynamicIntegrator &integrator)
    : integrator(integrator),
      is_automatic(dynamic_cast<const Automatic *>(&integrator) != nullptr) {}

std::vector<Stage> DynamicMethod::stages(double duration, double previous) const {
  return is_automatic ? backward_difference(duration, previous) : integrator.stages(duration);
}

std::string DynamicMethod::description() const {
  return is_automatic ? " (implicit backward differences of order 2, with inertia and a viscous "
                        "layer on faults)"
                      : "";
}

FAULTNET_PLUGIN(Automatic, "automatic",
                "With inertia, for any loading rate. Second order; follows the waves of a rupture, "
                "and lets the bodies come to rest after it.");

} // namespace faultnet
