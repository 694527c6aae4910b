#pragma once

#include <faultnet/time/time_integrator.h>

namespace faultnet {

/// The integrator `central difference`. It has no coefficients to give, so it is no public kind.
class CentralDifference : public TimeIntegrator {
public:
  static void declare_parameters(Declarations &declarations);

  explicit CentralDifference(const Settings &settings)
      : short_wave_damping(settings.number("Short wave damping")) {}

  unsigned order() const override { return 2; }

  double short_wave_damping;
};

/// The integrator `switching`: that in events, and the quasi-dynamic one between them.
class Switching : public CentralDifference {
public:
  static void declare_parameters(Declarations &declarations);

  explicit Switching(const Settings &settings) : CentralDifference(settings), settings(settings) {}

  Settings settings;
};

} // namespace faultnet
