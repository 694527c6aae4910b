#include "time/automatic.h"

namespace faultnet {

// Displacement and velocity both advance by
//   y_new = y + duration * (of_new * y'_new + of_old * y' + of_mean * m),
// where the memory m is the mean of y' over the step before.
std::vector<Stage> Automatic::stages(double duration, double previous) const {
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

FAULTNET_PLUGIN(Automatic, "automatic",
                "With inertia, for any loading rate. Second order; follows the waves of a rupture, "
                "and lets the bodies come to rest after it.");

} // namespace faultnet
