#pragma once

#include <faultnet/time/time_integrator.h>

namespace faultnet {

/// The default integrator: the second-order backward difference. Its leading coefficient is fixed
/// unless the step grows fast, so that a step size needs few matrices. It is L-stable, so waves
/// that a step does not resolve are gone after a few, and the bodies follow a slow load as static
/// ones would.
///
/// Its coefficients depend on the step before, which the public interface does not pass on.
class Automatic : public DynamicIntegrator {
public:
  unsigned order() const override { return 2; }
  double error_constant() const override { return 2. / 9; }
  std::vector<Combination> first_memory() const override { return {{0, 1}, {0, 0, 1}}; }
  std::vector<Stage> stages(double duration) const override { return stages(duration, duration); }

  /// `previous` is zero for the first step.
  std::vector<Stage> stages(double duration, double previous) const;
};

} // namespace faultnet
