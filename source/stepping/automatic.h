#pragma once

#include <faultnet/time/time_integrator.h>

namespace faultnet {

/// The stage of the default integrator. `previous` is the length of the step before, or zero.
std::vector<Stage> backward_difference(double duration, double previous);

/// What faultnet asks of an integrator with inertia. That is more than the public interface has,
/// for the sake of the default one, whose coefficients depend on the step before.
class DynamicMethod {
public:
  /// `integrator` must outlive this object.
  explicit DynamicMethod(const DynamicIntegrator &integrator);

  std::vector<Stage> stages(double duration, double previous) const;

  /// The error in slip, over the one that the trapezoidal rule would make.
  double slip_error_factor() const { return is_automatic ? 12 * integrator.error_constant() : 1; }

  /// Whether the friction state makes up for the slip by which the steps differ from the
  /// trapezoidal rule. The first memory must then be the step's mean velocity.
  bool makes_up_slip() const { return is_automatic; }

  /// Whether the cells along faults get a viscosity that takes out the shortest waves.
  bool has_viscous_layer() const { return is_automatic; }

  /// Whether steps end where a load only bends. An integrator that may not damp the ringing from an
  /// odd step is better off with its step control.
  bool stops_at_bends() const { return is_automatic; }

  /// What the log adds to the integrator's name.
  std::string description() const;

  const DynamicIntegrator &integrator;

private:
  bool is_automatic;
};

} // namespace faultnet
