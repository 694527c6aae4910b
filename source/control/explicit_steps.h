#pragma once

#include "control/energy_check.h"
#include "control/evolution.h"
#include "control/explicit_integrators.h"
#include "stepping/explicit_stepper.h"

namespace faultnet {

/// Takes central differences at the stable step, or at the shorter one that the input asks for.
class ExplicitSteps : public Evolution {
public:
  /// Throws an InputError if the input asks for a longer one. Collective.
  ExplicitSteps(const Settings &top_level, const CentralDifference &integrator, const Bulk &bulk,
                const Faults &faults, const Scales &scales, ContactKinematics kinematics,
                ContactRules &rules);

  /// Must come before the first step. `from` has no bulk vectors, and the two others are as for
  /// Leapfrog::start().
  void start(const State &from, Vector displacement, const Vector &velocity);

  void step() override;
  const State &state() const override { return *stepper.state(); }
  const Motion &bulk_at(const std::vector<int> *dofs) override;
  std::vector<std::string> remarks() const override;
  std::optional<std::string> absorbing_layer_at(const Point &point) const override {
    return bodies.layers.boundary_at(point);
  }
  std::vector<BoundaryGauge::Reading> read_gauges() override;
  void serialize(Archives archives) override;
  void adapt_to_changed_model() override { stepper.has_changed_model = true; }

  Leapfrog bodies;

private:
  /// Also gives it to the bodies.
  double choose_step(const Settings &top_level);
  std::string reason_for_limit() const;

  /// The length and the end of the step that starts at `time`.
  std::pair<double, double> announce(double time);

  std::string describe(const SolveReport &failure) const;

  const FaultNetwork &network;
  EnergyCheck energy_check;
  bool is_between_static_phases;
  double end_time;
  double duration;
  ExplicitStepper stepper;
  /// Steps are summed from the start, or centuries before it would round them.
  double origin = 0, elapsed = 0;
  Motion motion;
};

} // namespace faultnet
